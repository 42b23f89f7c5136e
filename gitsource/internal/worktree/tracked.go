package worktree

import (
	"context"
	"io/fs"
	"path"
	"strings"

	"github.com/go-git/go-git/v5/plumbing"
	"github.com/go-git/go-git/v5/plumbing/format/index"

	"github.com/reconcile/reconcile/gitsource/internal/eol"
	"github.com/reconcile/reconcile/gitsource/internal/fault"
	"github.com/reconcile/reconcile/gitsource/internal/ignore"
	"github.com/reconcile/reconcile/gitsource/internal/listing"
	"github.com/reconcile/reconcile/gitsource/internal/odb"
)

type trackedFile struct {
	mode   fs.FileMode
	id     plumbing.Hash
	sparse bool // left off the disk on purpose
}

func (w *tree) trackEntry(ctx context.Context, e *index.Entry) error {
	mode, _ := odb.FileMode(uint32(e.Mode))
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

func (w *tree) track(name string, t trackedFile) error {
	if strings.HasPrefix(w.top, name+"/") && (t.sparse || t.mode == fs.ModeIrregular) {
		return fault.NotFolder(name, t.mode) // which the disk does not show
	}
	if t.sparse && t.mode.IsRegular() && (path.Base(name) == ignore.FileName || path.Base(name) == eol.FileName) {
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
func (w *tree) addSparse() {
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
		w.files = append(w.files, listing.File{Path: name, Mode: t.mode, ID: t.id})
	}
}
