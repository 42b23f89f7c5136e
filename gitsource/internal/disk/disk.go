// Package disk looks at paths and reads whole files, for the other parts of gitsource.
// It also decodes the files that people make by hand, such as tokens and lists of keys.
package disk

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"strings"
	"syscall"
)

// Exists reports whether there is anything at path, even a broken link.
func Exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

// IsAbsent reports whether err says that there is nothing at a path.
func IsAbsent(err error) bool {
	return errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.ENOTDIR)
}

// ReadFolder returns a folder's entries other than .git, and whether it has a .git.
func ReadFolder(ctx context.Context, dir string) (entries []fs.DirEntry, isRepository bool, err error) {
	if err := ctx.Err(); err != nil {
		return nil, false, err
	}
	all, err := os.ReadDir(dir)
	entries = all[:0]
	for _, e := range all {
		if strings.EqualFold(e.Name(), ".git") {
			isRepository = true
		} else {
			entries = append(entries, e)
		}
	}
	return entries, isRepository, err
}
