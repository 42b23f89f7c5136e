package gitsource

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"
	"sync"
	"syscall"

	"github.com/go-git/go-git/v5/plumbing"

	"github.com/reconcile/reconcile/gitsource/internal/exact"
	"github.com/reconcile/reconcile/gitsource/internal/odb"
)

var errChanged = errors.New("it changed while it was being read: try again")

// A disk reads the files of a folder, and holds each to the first content it saw.
type disk struct {
	dir string

	mu  sync.Mutex
	ids map[string]plumbing.Hash
}

func newDisk(root, folder string) *disk {
	return &disk{dir: filepath.Join(root, filepath.FromSlash(folder)), ids: map[string]plumbing.Hash{}}
}

func (d *disk) path(name string) string { return filepath.Join(d.dir, filepath.FromSlash(name)) }

// checkFolder reports whether folder exists below root. It is an error if the
// way there leads through anything that a walk from root would not enter.
func checkFolder(root, folder string) (found bool, err error) {
	if folder == "" {
		return true, nil
	}
	at := ""
	for name := range strings.SplitSeq(folder, "/") {
		at = path.Join(at, name)
		full := filepath.Join(root, filepath.FromSlash(at))
		switch info, err := os.Lstat(full); {
		case isAbsent(err):
			return false, nil
		case err != nil:
			return false, err
		case !info.IsDir():
			return false, notFolderError(at, info.Mode()&fs.ModeSymlink)
		case exists(filepath.Join(full, ".git")):
			return false, notFolderError(at, fs.ModeIrregular)
		}
	}
	return true, nil
}

// readFolder returns a folder's entries other than .git, and whether it has a .git.
func readFolder(ctx context.Context, dir string) (entries []fs.DirEntry, isRepository bool, err error) {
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

// diskFile describes a non-directory, or a folder that is not entered.
func diskFile(name string, mode fs.FileMode) file {
	if mode = mode.Type(); mode != 0 && mode != fs.ModeSymlink {
		mode = fs.ModeIrregular
	}
	return file{path: name, mode: mode, onDisk: true}
}

// list returns every file below the folder.
func (d *disk) list(ctx context.Context) ([]file, error) { return d.appendFiles(ctx, nil, "") }

func (d *disk) appendFiles(ctx context.Context, files []file, dir string) ([]file, error) {
	entries, isRepository, err := readFolder(ctx, d.path(dir))
	if err != nil {
		return nil, err
	}
	if isRepository && dir != "" {
		return append(files, diskFile(path.Clean(dir), fs.ModeIrregular)), nil
	}
	for _, e := range entries {
		if !e.IsDir() {
			files = append(files, diskFile(dir+e.Name(), e.Type()))
		} else if files, err = d.appendFiles(ctx, files, dir+e.Name()+"/"); err != nil {
			return nil, err
		}
	}
	return files, nil
}

func (d *disk) blobID(f file) (plumbing.Hash, error) {
	if id, ok := d.knownID(f.path); ok {
		return id, nil
	}
	r, _, err := d.open(f)
	if err != nil {
		return plumbing.ZeroHash, err
	}
	defer r.Close()
	_, err = io.Copy(io.Discard, r)
	id, _ := d.knownID(f.path)
	return id, err
}

func (d *disk) knownID(name string) (plumbing.Hash, bool) {
	d.mu.Lock()
	defer d.mu.Unlock()
	id, ok := d.ids[name]
	return id, ok
}

// settle records the ID of a file that was read to its end, unless it had another before.
func (d *disk) settle(name string, id plumbing.Hash) error {
	d.mu.Lock()
	defer d.mu.Unlock()
	if known, ok := d.ids[name]; ok && known != id {
		return errChanged
	}
	d.ids[name] = id
	return nil
}

func (d *disk) open(f file) (io.ReadCloser, int64, error) {
	r, size, err := openContent(d.path(f.path), f.mode)
	if err != nil {
		return nil, 0, err
	}
	h := odb.NewHasher(plumbing.BlobObject, size)
	content := exact.NewReader(io.TeeReader(r, h), size, func() error {
		return d.settle(f.path, plumbing.Hash(h.Sum(nil)))
	})
	if size == 0 { // The caller has no reason to read it.
		if err := exact.End(content); err != nil {
			return nil, 0, errors.Join(errChanged, r.Close())
		}
	}
	return diskReader{content, r}, size, nil
}

type diskReader struct {
	content io.Reader
	io.Closer
}

func (r diskReader) Read(p []byte) (int, error) {
	n, err := r.content.Read(p)
	if errors.Is(err, exact.ErrLength) {
		err = errChanged
	}
	return n, err
}

// openContent opens what Git would store for path, provided that it still has the given mode.
func openContent(path string, mode fs.FileMode) (io.ReadCloser, int64, error) {
	if mode == fs.ModeSymlink {
		target, err := os.Readlink(path)
		return io.NopCloser(strings.NewReader(filepath.ToSlash(target))), int64(len(target)), err
	}
	// Without O_NONBLOCK, a file that has become a FIFO would hang the open.
	f, err := os.OpenFile(path, os.O_RDONLY|syscall.O_NONBLOCK, 0)
	if err != nil {
		return nil, 0, err
	}
	opened, openedErr := f.Stat()
	named, namedErr := os.Lstat(path)
	if openedErr != nil || namedErr != nil || !named.Mode().IsRegular() || !os.SameFile(opened, named) {
		return nil, 0, errors.Join(errChanged, f.Close())
	}
	return f, opened.Size(), nil
}
