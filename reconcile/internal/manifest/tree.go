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

// A Tree is the listing of a source, and the way to its content.
type Tree struct {
	src   Source
	files []string // regular files, sorted
	links []string // everything else, sorted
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
func (t *Tree) EachFile(p *Package, visit func(name string, content io.Reader) error) error {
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
func (t *Tree) Read(buf *bytes.Buffer, path string, limit int64) (bool, error) {
	r, size, err := t.src.Open(path)
	if err != nil {
		return false, err
	}
	defer r.Close()
	if buf.Reset(); size > limit {
		return false, nil
	}
	buf.Grow(int(size) + bytes.MinRead)
	if _, err := buf.ReadFrom(io.LimitReader(r, limit+1)); err != nil {
		return false, fmt.Errorf("cannot read %s: %w", path, err)
	}
	return int64(buf.Len()) <= limit, nil
}

// MaxFileSize is the largest JSON file that is read.
const MaxFileSize = 64 << 20

var buffers = sync.Pool{New: func() any { return new(bytes.Buffer) }}

// parse reads a JSON file. Bad content gives a wreck; an error means that the
// source failed.
func (t *Tree) parse(path string, source jsonc.SourceID) (jsonc.Value, *wreck, error) {
	buf := buffers.Get().(*bytes.Buffer)
	defer buffers.Put(buf)
	fits, err := t.Read(buf, path, MaxFileSize)
	if err != nil {
		return jsonc.Value{}, nil, err
	}
	if !fits {
		return jsonc.Value{}, &wreck{fault: &jsonc.Error{Limit: true,
			Cause: fmt.Sprintf("the file is larger than %d MiB", MaxFileSize>>20), Fix: "split it"}}, nil
	}
	text, fault := jsonc.Decode(buf.Bytes())
	var root jsonc.Value
	if fault == nil {
		root, fault = jsonc.Parse(text, source)
	}
	if fault != nil {
		return root, newWreck(text, fault), nil
	}
	return root, nil, nil
}
