package manifest

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path"
	"strings"

	"github.com/reconcile/reconcile/reconcile/internal/archive"
)

// splitArchive cuts a path that is an archive, or leads into one, after that archive.
func (t *Tree) splitArchive(path string) (name, inner string, ok bool) {
	for end := len(path); end > 0; end = strings.LastIndexByte(path[:end], '/') {
		if archive.HasExtension(path[:end]) && t.HasFile(path[:end]) {
			return path[:end], strings.TrimPrefix(path[end:], "/"), true
		}
	}
	return "", "", false
}

func (t *Tree) openArchive(name string) (*archive.Reader, error) {
	return archive.Open(func() (io.ReadCloser, int64, error) { return t.src.Open(name) })
}

// walkArchive visits what lies at a path in an archive, in one pass.
func (t *Tree) walkArchive(name, inner string, visit archive.Visitor) error {
	packed, err := t.openArchive(name)
	if err == nil {
		defer packed.Close()
		err = packed.Walk(inner, visit)
	}
	if _, ok := errors.AsType[*archive.Error](err); ok {
		return fmt.Errorf("cannot read %s: %w", name, err)
	}
	return err
}

// eachPacked visits the given files of a package in an archive, and fails if it misses one.
func (t *Tree) eachPacked(name, inner string, files []File, visit func(name string, content io.Reader) error) error {
	visited := 0
	err := t.walkArchive(name, inner, func(e archive.Entry, content io.Reader) error {
		if _, wanted := findFile(files, e.Name); !wanted {
			return nil
		}
		visited++
		return visit(e.Name, content)
	})
	if err == nil && visited != len(files) {
		return fmt.Errorf("cannot read %s: it no longer holds the files that it did", name)
	}
	return err
}

// withPacked calls use on one file of an archive.
func (t *Tree) withPacked(name, inner string, use func(content io.Reader, size int64) error) error {
	result := fmt.Errorf("cannot read %s: %w", path.Join(name, inner), fs.ErrNotExist)
	err := t.walkArchive(name, inner, func(e archive.Entry, content io.Reader) error {
		if e.Path() == inner {
			result = use(content, e.Size)
		}
		return archive.SkipPackage
	})
	if err != nil {
		return err
	}
	return result
}
