package manifest

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path"
	"slices"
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
	return inArchive(name, err)
}

// walkPackage is walkArchive for a package that is being installed, after which
// the other packages of the archive are likely to be.
func (t *Tree) walkPackage(name, inner string, visit archive.Visitor) error {
	if isWholeArchive := inner == ""; !isWholeArchive {
		if zip := t.spooledZip(name); zip != nil {
			return inArchive(name, zip.Walk(inner, visit))
		}
	}
	return t.walkArchive(name, inner, visit)
}

// inArchive makes a fault of an archive name that archive.
func inArchive(name string, err error) error {
	if _, ok := errors.AsType[*archive.Error](err); ok {
		return fmt.Errorf("cannot read %s: %w", name, err)
	}
	return err
}

// eachPacked visits the given files of a package in an archive, and fails if it misses one.
func (t *Tree) eachPacked(name, inner string, files []File, visit func(name string, content io.Reader) error) error {
	visited := 0
	err := t.walkPackage(name, inner, func(e archive.Entry, content io.Reader) error {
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

// ReadEach passes the content of each file that has at most limit bytes to visit, in
// any order, and passes over a file that cannot be read. The content is good until
// visit returns. All the files of one archive take one pass over that archive.
func (t *Tree) ReadEach(paths []string, limit int64, visit func(path string, content []byte)) {
	var buf bytes.Buffer
	byArchive := map[string][]string{}
	for _, file := range paths {
		if name, inner, ok := t.splitArchive(file); ok && inner != "" {
			byArchive[name] = append(byArchive[name], inner)
		} else if fits, err := t.Read(&buf, file, limit); fits && err == nil {
			visit(file, buf.Bytes())
		}
	}
	for name, files := range byArchive {
		_ = t.walkFiles(name, files, func(e archive.Entry, content io.Reader) error {
			fits, err := readAll(&buf, content, e.Size, limit)
			if fits {
				visit(path.Join(name, e.Path()), buf.Bytes())
			}
			return err
		})
	}
}

// walkFiles visits the given files of an archive, and unpacks no package further than it must.
func (t *Tree) walkFiles(name string, files []string, visit archive.Visitor) error {
	return t.walkArchive(name, "", func(e archive.Entry, content io.Reader) error {
		if i := slices.Index(files, e.Path()); i >= 0 {
			files = slices.Delete(files, i, i+1)
			if err := visit(e, content); err != nil {
				return err
			}
		}
		isInPackage := func(file string) bool { return e.Package == "" || isBelow(file, e.Package) }
		if !slices.ContainsFunc(files, isInPackage) {
			return archive.SkipPackage
		}
		return nil
	})
}
