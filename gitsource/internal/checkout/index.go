package checkout

import (
	"bytes"
	"context"
	"crypto/sha1"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"strings"

	"github.com/go-git/go-git/v5/plumbing"
	"github.com/go-git/go-git/v5/plumbing/format/index"

	"github.com/reconcile/reconcile/gitsource/internal/disk"
	"github.com/reconcile/reconcile/gitsource/internal/objects"
)

// readIndex returns what the checkout tracks.
func readIndex(r *Repository) ([]*index.Entry, error) {
	data, err := os.ReadFile(r.IndexPath())
	if disk.IsAbsent(err) {
		return nil, checkUnborn(r)
	} else if err != nil {
		return nil, err
	}
	entries, err := decodeIndex(data)
	if errors.Is(err, index.ErrUnknownExtension) {
		return nil, errors.New("its index is split, or has an unknown extension: run git update-index --no-split-index")
	} else if err != nil {
		return nil, fmt.Errorf("%s is corrupt (%w): delete it and run git reset", r.IndexPath(), err)
	}
	return entries, nil
}

// decodeIndex checks the checksum itself, since go-git does not get that far in
// a sparse index, and does not know that index.skipHash leaves it zero.
func decodeIndex(data []byte) ([]*index.Entry, error) {
	end := len(data) - sha1.Size
	if end < 0 {
		return nil, io.ErrUnexpectedEOF
	}
	if sum := plumbing.Hash(data[end:]); !sum.IsZero() && sum != sha1.Sum(data[:end]) {
		return nil, index.ErrInvalidChecksum
	}
	var idx index.Index
	err := index.NewDecoder(bytes.NewReader(data)).Decode(&idx)
	if errors.Is(err, index.ErrInvalidChecksum) || errors.Is(err, index.ErrUnknownExtension) && isSparseIndex(data) {
		err = nil // The entries are decoded before either can arise.
	}
	return idx.Entries, err
}

// isSparseIndex looks for the empty "sdir" extension, which Git writes last, or
// last but for the 32 bytes that mark the end of the entries.
func isSparseIndex(data []byte) bool {
	const marker = "sdir\x00\x00\x00\x00"
	return bytes.Contains(data[max(0, len(data)-len(marker)-32-len(plumbing.ZeroHash)):], []byte(marker))
}

// checkUnborn accepts the lack of an index only before the first commit. After
// git clone --no-checkout, an empty work tree does not mean that all was deleted.
func checkUnborn(r *Repository) error {
	head, err := r.Head()
	if err == nil && !head.IsZero() {
		return errors.New("it has no index, so nothing is checked out: run git checkout")
	}
	return err
}

type trackedFile struct {
	mode   fs.FileMode
	id     plumbing.Hash
	sparse bool // left off the disk on purpose
}

func (w *worktree) trackEntry(ctx context.Context, e *index.Entry) error {
	mode, _ := objects.FileMode(uint32(e.Mode))
	if mode != fs.ModeDir {
		return w.track(e.Name, trackedFile{mode: mode, id: e.Hash, sparse: e.SkipWorktree})
	}
	if !strings.HasPrefix(e.Name, w.top) && !strings.HasPrefix(w.top, e.Name) {
		return nil
	}
	files, err := w.repo.Objects.List(ctx, e.Hash)
	for i := 0; i < len(files) && err == nil; i++ {
		err = w.track(e.Name+files[i].Path, trackedFile{mode: files[i].Mode, id: files[i].ID, sparse: true})
	}
	return err
}

func (w *worktree) track(name string, t trackedFile) error {
	if strings.HasPrefix(w.top, name+"/") && (t.sparse || t.mode == fs.ModeIrregular) {
		return objects.NotFolder(name, t.mode) // which the disk does not show
	}
	if t.sparse && t.mode.IsRegular() && (path.Base(name) == ignoreFile || path.Base(name) == attributesFile) {
		w.sparseRules[name] = t.id
	}
	if !strings.HasPrefix(name, w.top) {
		return nil
	}
	if !fs.ValidPath(strings.ToValidUTF8(name, "?")) {
		return &fs.PathError{Op: "index entry", Path: name, Err: fs.ErrInvalid}
	}
	w.tracked[name] = t
	for dir, _ := path.Split(name); dir != "" && !w.parents[dir]; dir, _ = path.Split(dir[:len(dir)-1]) {
		w.parents[dir] = true
	}
	return nil
}

// addSparse adds the files that a sparse checkout has left off the disk.
func (w *worktree) addSparse() {
	absent := map[string]trackedFile{}
	for name, t := range w.tracked {
		if t.sparse {
			absent[name] = t
		}
	}
	for _, f := range w.files {
		delete(absent, f.Path)
	}
	for name, t := range absent {
		w.files = append(w.files, objects.File{Path: name, Mode: t.mode, ID: t.id})
	}
}
