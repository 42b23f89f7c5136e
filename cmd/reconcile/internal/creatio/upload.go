package creatio

import (
	"context"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/creatio/archive"
	"github.com/reconcile/reconcile/reconcile"
)

var needsQuoting = regexp.MustCompile(`[^\w.-]|^\.`)

// archiveName is safe in a header and as a path on the site, which takes the
// package's name from the descriptor.
func archiveName(key string) string { return needsQuoting.ReplaceAllString(key, "_") + ".gz" }

// upload packs to a file first, because the site wants the length in advance.
func (l *Loader) upload(ctx context.Context, c contents, name string) error {
	file, err := createAfresh(filepath.Join(l.options.Dir, "creatio-upload.gz"))
	if err != nil {
		return fmt.Errorf("cannot pack it: %w", err)
	}
	defer os.Remove(file.Name())
	defer file.Close()
	size, err := pack(file, c)
	if err != nil {
		return fmt.Errorf("cannot pack it: %w", err)
	}
	if err := l.outlastRecycle(ctx, func() error { return l.site.Upload(ctx, name, file, size) }); err != nil {
		return fmt.Errorf("cannot upload it: %w; nothing was installed", err)
	}
	return nil
}

func pack(file *os.File, c contents) (size int64, err error) {
	if err := archive.Pack(file, c.folder, c.ignore); err != nil {
		return 0, err
	}
	return file.Seek(0, io.SeekCurrent)
}

// contents are what a step has to send.
type contents struct {
	folder  fs.FS
	ignore  archive.Ignore
	files   []string
	schemas []archive.Schema
}

// A repository is a source that can read outside the package folder.
type repository interface {
	ReadAbove(path string) ([]byte, error)
}

func contentsOf(call *reconcile.Call) (c contents, err error) {
	c.folder = os.DirFS(call.File)
	if c.ignore, err = ignoreOf(call.Source, call.Path); err != nil {
		return c, err
	}
	if c.files, err = archive.Files(c.folder, c.ignore); err != nil {
		return c, err
	}
	c.schemas, err = archive.Schemas(c.folder, c.ignore)
	return c, err
}

func ignoreOf(src reconcile.Source, descriptor string) (archive.Ignore, error) {
	if source, ok := src.(repository); ok {
		return archive.ReadIgnore(descriptor, source.ReadAbove)
	}
	return archive.Ignore{}, nil
}

// Packs returns the test of whether a file of the package with that descriptor goes to a site.
func Packs(src reconcile.Source, descriptor string) (func(file string) bool, error) {
	ignore, err := ignoreOf(src, descriptor)
	return ignore.Packs, err
}

// Packs makes the loader a [reconcile.Packer].
func (*Loader) Packs(src reconcile.Source, descriptor string) (func(file string) bool, error) {
	return Packs(src, descriptor)
}
