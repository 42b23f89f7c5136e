package checkout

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

	"github.com/reconcile/reconcile/gitsource/internal/disk"
	"github.com/reconcile/reconcile/gitsource/internal/objects"
)

var errChanged = errors.New("it changed while it was being read: try again")

// A Folder reads the files of a folder, and holds each to the first content it saw.
type Folder struct {
	// Convert is needed for files whose line endings are not taken as they are.
	Convert func(f objects.File, content io.ReaderAt, size int64) (io.Reader, int64, error)

	dir string

	mu  sync.Mutex
	ids map[string]plumbing.Hash
}

// NewFolder returns the slash-separated folder below root, which need not exist.
func NewFolder(root, folder string) *Folder {
	return &Folder{dir: filepath.Join(root, filepath.FromSlash(folder)), ids: map[string]plumbing.Hash{}}
}

func (d *Folder) path(name string) string { return filepath.Join(d.dir, filepath.FromSlash(name)) }

// BlobID returns the ID that Git would give a file.
func (d *Folder) BlobID(f objects.File) (plumbing.Hash, error) {
	if id, ok := d.knownID(f.Path); ok {
		return id, nil
	}
	r, _, err := d.Open(f)
	if err != nil {
		return plumbing.ZeroHash, err
	}
	defer r.Close()
	_, err = io.Copy(io.Discard, r)
	id, _ := d.knownID(f.Path)
	return id, err
}

// Size returns the size that Open would.
func (d *Folder) Size(f objects.File) (int64, error) {
	info, err := os.Lstat(d.path(f.Path))
	if err == nil && info.Mode().IsRegular() && f.Mode.IsRegular() && f.Endings == objects.AsIs {
		return info.Size(), nil
	}
	r, size, err := d.Open(f)
	if err != nil {
		return 0, err
	}
	return size, r.Close()
}

func (d *Folder) knownID(name string) (plumbing.Hash, bool) {
	d.mu.Lock()
	defer d.mu.Unlock()
	id, ok := d.ids[name]
	return id, ok
}

// settle records the ID of a file that was read to its end, unless it had another before.
func (d *Folder) settle(name string, id plumbing.Hash) error {
	d.mu.Lock()
	defer d.mu.Unlock()
	if known, ok := d.ids[name]; ok && known != id {
		return errChanged
	}
	d.ids[name] = id
	return nil
}

// Open returns the content and size of a file.
func (d *Folder) Open(f objects.File) (io.ReadCloser, int64, error) {
	r, size, err := d.openContent(f)
	if err != nil {
		return nil, 0, err
	}
	h := objects.NewHasher(plumbing.BlobObject, size)
	content := objects.NewExactReader(io.TeeReader(r, h), size, func() error {
		return d.settle(f.Path, plumbing.Hash(h.Sum(nil)))
	})
	if size == 0 { // The caller has no reason to read it.
		if err := objects.CheckEnd(content); err != nil {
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
	if errors.Is(err, objects.ErrLength) {
		err = errChanged
	}
	return n, err
}

// openContent opens what Git would store for f, provided that it still has the same mode.
func (d *Folder) openContent(f objects.File) (io.ReadCloser, int64, error) {
	if f.Mode == fs.ModeSymlink && !f.LinkAsFile {
		target, err := os.Readlink(d.path(f.Path))
		return io.NopCloser(strings.NewReader(filepath.ToSlash(target))), int64(len(target)), err
	}
	file, size, err := openRegular(d.path(f.Path))
	if err != nil {
		return nil, 0, err
	}
	if f.Endings == objects.AsIs {
		return file, size, nil
	}
	converted, size, err := d.Convert(f, file, size)
	if err != nil {
		return nil, 0, errors.Join(err, file.Close())
	}
	return diskReader{converted, file}, size, nil
}

func openRegular(path string) (*os.File, int64, error) {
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
		case disk.IsAbsent(err):
			return false, nil
		case err != nil:
			return false, err
		case !info.IsDir():
			return false, objects.NotFolder(at, info.Mode()&fs.ModeSymlink)
		case disk.Exists(filepath.Join(full, ".git")):
			return false, objects.NotFolder(at, fs.ModeIrregular)
		}
	}
	return true, nil
}

// diskFile describes a non-directory, or a folder that is not entered.
func diskFile(name string, mode fs.FileMode) objects.File {
	if mode = mode.Type(); mode != 0 && mode != fs.ModeSymlink {
		mode = fs.ModeIrregular
	}
	return objects.File{Path: name, Mode: mode, OnDisk: true}
}

// Find looks for anything, even a folder, by its path.
func (d *Folder) Find(name string) (f objects.File, found bool, err error) {
	dir, _ := objects.SplitPath(name)
	found, err = CheckFolder(d.dir, dir)
	if !found {
		return f, false, objects.UnlessFile(err)
	}
	info, err := os.Lstat(d.path(name))
	switch {
	case disk.IsAbsent(err):
		return f, false, nil
	case err != nil:
		return f, false, err
	}
	return diskFile(name, info.Mode()), true, nil
}

// List returns every file below the folder.
func (d *Folder) List(ctx context.Context) ([]objects.File, error) {
	return d.appendFiles(ctx, nil, "", new(objects.ListingSize))
}

func (d *Folder) appendFiles(ctx context.Context, files []objects.File, dir string, size *objects.ListingSize) ([]objects.File, error) {
	entries, isRepository, err := disk.ReadFolder(ctx, d.path(dir))
	if err != nil {
		return nil, err
	}
	if isRepository && dir != "" {
		return append(files, diskFile(path.Clean(dir), fs.ModeIrregular)), nil
	}
	for _, e := range entries {
		if err := size.Add(dir, e.Name()); err != nil {
			return nil, err
		}
		if !e.IsDir() {
			files = append(files, diskFile(dir+e.Name(), e.Type()))
		} else if files, err = d.appendFiles(ctx, files, dir+e.Name()+"/", size); err != nil {
			return nil, err
		}
	}
	return files, nil
}
