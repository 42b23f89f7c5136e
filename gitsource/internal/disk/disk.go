// Package disk looks at paths and reads whole files within limits, for the other parts of gitsource.
// It also decodes the files that people make by hand, such as tokens and lists of keys.
package disk

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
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

// MaxFile is the limit for a file that has none of its own, such as a keyring or a loose ref.
const MaxFile = 16 << 20

// ErrTooLarge matches the error for anything that is over a limit.
var ErrTooLarge = errors.New("too large")

// ReadFile returns a file of at most limit bytes, which is a whole number of MiB.
// It refuses a larger file unread, and a pipe or device as soon as that passes the limit.
func ReadFile(path string, limit int64) ([]byte, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	info, err := f.Stat()
	if err != nil {
		return nil, err
	}
	if info.Size() > limit {
		return nil, TooLarge(path, limit)
	}
	content := bytes.NewBuffer(make([]byte, 0, info.Size()+bytes.MinRead))
	size, err := content.ReadFrom(io.LimitReader(f, limit+1))
	switch {
	case err != nil:
		return nil, err
	case size > limit:
		return nil, TooLarge(path, limit)
	}
	return content.Bytes(), nil
}

// TooLarge returns the error for a file that is over a limit.
func TooLarge(name string, limit int64) error {
	return fmt.Errorf("%s is %w: it may have %d MiB, so shorten it", name, ErrTooLarge, limit>>20)
}
