package disk

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"
	"syscall"

	"github.com/reconcile/reconcile/gitsource/internal/fault"
	"github.com/reconcile/reconcile/gitsource/internal/listing"
)

// CheckFolder reports whether folder exists below root. It is an error if the
// way there leads through anything that a walk from root would not enter.
func CheckFolder(root, folder string) (found bool, err error) {
	if folder == "" {
		return true, nil
	}
	at := ""
	for name := range strings.SplitSeq(folder, "/") {
		at = path.Join(at, name)
		full := filepath.Join(root, filepath.FromSlash(at))
		switch info, err := os.Lstat(full); {
		case IsAbsent(err):
			return false, nil
		case err != nil:
			return false, err
		case !info.IsDir():
			return false, fault.NotFolder(at, info.Mode()&fs.ModeSymlink)
		case Exists(filepath.Join(full, ".git")):
			return false, fault.NotFolder(at, fs.ModeIrregular)
		}
	}
	return true, nil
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

// File describes a non-directory, or a folder that is not entered.
func File(name string, mode fs.FileMode) listing.File {
	if mode = mode.Type(); mode != 0 && mode != fs.ModeSymlink {
		mode = fs.ModeIrregular
	}
	return listing.File{Path: name, Mode: mode, OnDisk: true}
}

// Find looks for anything, even a folder, by its path.
func (d *Folder) Find(name string) (f listing.File, found bool, err error) {
	dir, _ := listing.Split(name)
	found, err = CheckFolder(d.dir, dir)
	if !found {
		return f, false, fault.UnlessFile(err)
	}
	info, err := os.Lstat(d.path(name))
	switch {
	case IsAbsent(err):
		return f, false, nil
	case err != nil:
		return f, false, err
	}
	return File(name, info.Mode()), true, nil
}

// List returns every file below the folder.
func (d *Folder) List(ctx context.Context) ([]listing.File, error) {
	return d.appendFiles(ctx, nil, "")
}

func (d *Folder) appendFiles(ctx context.Context, files []listing.File, dir string) ([]listing.File, error) {
	entries, isRepository, err := ReadFolder(ctx, d.path(dir))
	if err != nil {
		return nil, err
	}
	if isRepository && dir != "" {
		return append(files, File(path.Clean(dir), fs.ModeIrregular)), nil
	}
	for _, e := range entries {
		if !e.IsDir() {
			files = append(files, File(dir+e.Name(), e.Type()))
		} else if files, err = d.appendFiles(ctx, files, dir+e.Name()+"/"); err != nil {
			return nil, err
		}
	}
	return files, nil
}

// Exists reports whether there is anything at path, even a broken link.
func Exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

// IsAbsent reports whether err says that there is nothing at a path.
func IsAbsent(err error) bool {
	return errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.ENOTDIR)
}
