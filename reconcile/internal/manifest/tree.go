package manifest

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path"
	"slices"
	"strings"
	"sync"

	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
)

// A Source is a snapshot of files. See the interface of the same name in
// package reconcile.
type Source interface {
	Walk(ctx context.Context, visit func(path string, mode fs.FileMode)) error
	BlobID(path string) (string, error)
	Open(path string) (io.ReadCloser, int64, error)
}

// A Tree is the listing of a source, and the way to its content. What lies in an
// archive is not listed, but can be read as if the archive were a folder:
// dist/App.zip/App.gz/descriptor.json.
type Tree struct {
	src   Source
	files []string // regular files, sorted
	links []string // everything else, sorted

	spooled spooledZips
}

// defaultDataDir is passed over wherever it lies, so that what one run
// installed is not found by another that was given a different directory.
const defaultDataDir = ".reconcile/"

// List lists src, leaving out what lies below the ignored folders.
func List(ctx context.Context, src Source, ignore []string) (*Tree, error) {
	t := &Tree{src: src}
	err := src.Walk(ctx, func(path string, mode fs.FileMode) {
		switch {
		case strings.HasPrefix(path, defaultDataDir), strings.Contains(path, "/"+defaultDataDir),
			slices.ContainsFunc(ignore, func(dir string) bool { return isBelow(path, dir) }):
		case mode.IsRegular():
			t.files = append(t.files, path)
		default:
			t.links = append(t.links, path)
		}
	})
	slices.Sort(t.files)
	slices.Sort(t.links)
	return t, err
}

func isBelow(path, dir string) bool {
	return dir == "." || len(path) > len(dir) && path[len(dir)] == '/' && strings.HasPrefix(path, dir)
}

// IsEmpty reports whether the source has nothing at all, as when its folder is absent.
func (t *Tree) IsEmpty() bool { return len(t.files)+len(t.links) == 0 }

// HasFile reports whether a regular file lies at path.
func (t *Tree) HasFile(path string) bool {
	_, ok := slices.BinarySearch(t.files, path)
	return ok
}

// BehindLink reports whether path, or a folder on the way to it, is a symbolic
// link or a submodule.
func (t *Tree) BehindLink(path string) bool {
	for end := len(path); end > 0; end = strings.LastIndexByte(path[:end], '/') {
		if _, ok := slices.BinarySearch(t.links, path[:end]); ok {
			return true
		}
	}
	return false
}

// below returns the files of a folder, at any depth.
func (t *Tree) below(dir string) []string {
	if dir == "." {
		return t.files
	}
	from, _ := slices.BinarySearch(t.files, dir+"/")
	to, _ := slices.BinarySearch(t.files, dir+"0") // '0' follows '/'
	return t.files[from:to]
}

// size reads no more of a file than the source must.
func (t *Tree) size(path string) (int64, error) {
	if sized, ok := t.src.(interface{ Size(string) (int64, error) }); ok {
		return sized.Size(path)
	}
	content, size, err := t.src.Open(path)
	if err != nil {
		return 0, err
	}
	return size, content.Close()
}

// Copy writes the content of a file to w.
func (t *Tree) Copy(w io.Writer, path string) error {
	r, _, err := t.src.Open(path)
	if err != nil {
		return err
	}
	defer r.Close()
	if _, err := io.Copy(w, r); err != nil {
		return fmt.Errorf("cannot copy %s: %w", path, err)
	}
	return nil
}

// EachFile passes the content of each file of a folder package to visit, in any order.
// It is not for a dry run, since it may write a temporary file: see [Tree.Release].
func (t *Tree) EachFile(p *Package, visit func(name string, content io.Reader) error) error {
	if name, inner, ok := t.splitArchive(p.Dir); ok {
		return t.eachPacked(name, inner, p.Files, visit)
	}
	for _, f := range p.Files {
		r, _, err := t.src.Open(path.Join(p.Dir, f.Name))
		if err != nil {
			return err
		}
		if err := errors.Join(visit(f.Name, r), r.Close()); err != nil {
			return err
		}
	}
	return nil
}

// Read puts the content of a file in buf. If the file has more than limit
// bytes, it reads nothing and returns false.
func (t *Tree) Read(buf *bytes.Buffer, path string, limit int64) (fits bool, err error) {
	err = t.withFile(path, func(content io.Reader, size int64) error {
		fits, err = readAll(buf, content, size, limit)
		return err
	})
	return fits, err
}

func readAll(buf *bytes.Buffer, content io.Reader, size, limit int64) (fits bool, err error) {
	buf.Reset()
	if size > limit {
		return false, nil
	}
	buf.Grow(int(size) + bytes.MinRead)
	_, err = buf.ReadFrom(io.LimitReader(content, limit+1))
	return err == nil && int64(buf.Len()) <= limit, err
}

// withFile calls use on the content of a file, which may lie in an archive.
func (t *Tree) withFile(path string, use func(content io.Reader, size int64) error) error {
	if name, inner, ok := t.splitArchive(path); ok && inner != "" {
		return t.withPacked(name, inner, use)
	}
	content, size, err := t.src.Open(path)
	if err != nil {
		return err
	}
	defer content.Close()
	if err := use(content, size); err != nil {
		return fmt.Errorf("cannot read %s: %w", path, err)
	}
	return nil
}

var buffers = sync.Pool{New: func() any { return new(bytes.Buffer) }}

// parse reads a JSON file. Bad content gives a wreck; an error means that the
// source failed.
func (t *Tree) parse(path string, source jsonc.SourceID) (doc document, err error) {
	err = t.withFile(path, func(content io.Reader, size int64) error {
		doc, err = readDocument(content, size, source)
		return err
	})
	return doc, err
}

func readDocument(content io.Reader, size int64, source jsonc.SourceID) (document, error) {
	buf := buffers.Get().(*bytes.Buffer)
	if size < jsonc.LargeText { // The pool would keep a large buffer from the next collection.
		defer buffers.Put(buf)
	}
	fits, err := readAll(buf, content, size, MaxFileSize)
	if !fits {
		return oversizeDocument(), err
	}
	return parseDocument(buf.Bytes(), source), nil
}
