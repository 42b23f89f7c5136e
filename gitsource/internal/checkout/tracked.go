package checkout

import (
	"context"
	"io/fs"
	"iter"
	"os"
	"path"
	"strings"

	"github.com/reconcile/reconcile/gitsource/internal/disk"
	"github.com/reconcile/reconcile/gitsource/internal/objects"
)

// A trackedFile is an entry of the index, and where its content is to be read.
type trackedFile struct {
	indexEntry
	// pinned is set if git add --all leaves the entry as it is, whatever the disk holds.
	pinned bool
}

// A sparseness is what the settings of a sparse checkout say. The zero value is a full checkout.
type sparseness struct {
	// patterns pick the paths that git add may touch. With nil, it may touch all.
	patterns *IgnoreRules
	// revives is set if a file that is on the disk loses its skip-worktree bit.
	revives bool
}

func readSparseness(r *Repository, settings config) (sparseness, error) {
	if !settings.isTrue("core.sparsecheckout") {
		return sparseness{}, nil
	}
	s := sparseness{revives: !settings.isTrue("sparse.expectfilesoutsideofpatterns")}
	if !disk.Exists(r.sparsePath()) {
		return s, nil
	}
	text, err := new(rulesSize).read(r.sparsePath())
	patterns := IgnoreRules{FoldCase: settings.isTrue("core.ignorecase")}.With("", text)
	s.patterns = &patterns
	return s, err
}

// includes goes by the last pattern that matches the file, or else its nearest folder.
func (s sparseness) includes(name string) bool {
	if s.patterns == nil {
		return true
	}
	for isDir := false; name != ""; isDir = true {
		if rule := s.patterns.lastMatch(name, isDir); rule != nil {
			return !rule.negated
		}
		name, _ = objects.SplitPath(name)
	}
	return false
}

func (w *worktree) isPinned(e indexEntry) bool {
	switch {
	case e.inConflict:
		return false
	case e.assumeUnchanged, !w.sparse.includes(e.name):
		return true
	}
	return e.skipWorktree && (!w.sparse.revives || !disk.Exists(w.path(e.name)))
}

// trackEntry tracks a file, or the files of a folder in a sparse index.
func (w *worktree) trackEntry(ctx context.Context, e indexEntry) error {
	if e.mode != fs.ModeDir {
		return w.track(e)
	}
	if !strings.HasPrefix(e.name, w.top) && !strings.HasPrefix(w.top, e.name) {
		return nil
	}
	files, err := w.repo.Objects.List(ctx, e.id)
	for i := 0; i < len(files) && err == nil; i++ {
		err = w.track(indexEntry{name: e.name + files[i].Path, mode: files[i].Mode, id: files[i].ID, skipWorktree: true})
	}
	return err
}

func (w *worktree) track(e indexEntry) error {
	if strings.HasPrefix(w.top, e.name+"/") && w.blocksTheWay(e) {
		return objects.NotFolder(e.name, e.mode)
	}
	if w.standsInForRules(e) {
		w.rulesInIndex[e.name] = e.id
	}
	if !strings.HasPrefix(e.name, w.top) {
		return nil
	}
	if !fs.ValidPath(strings.ToValidUTF8(e.name, "?")) {
		return &fs.PathError{Op: "index entry", Path: e.name, Err: fs.ErrInvalid}
	}
	w.tracked[e.name] = trackedFile{e, w.isPinned(e)}
	for dir, _ := path.Split(e.name); dir != "" && !w.parents[dir]; dir, _ = path.Split(dir[:len(dir)-1]) {
		w.parents[dir] = true
	}
	return w.trackedSize.Add("", e.name)
}

// blocksTheWay reports whether an entry above the package folder is something
// that the disk does not show: a submodule, a pinned file, or a link kept as a file.
func (w *worktree) blocksTheWay(e indexEntry) bool {
	info, err := os.Lstat(w.path(e.name))
	isFolder, isFile := err == nil && info.IsDir(), err == nil && info.Mode().IsRegular()
	return e.mode == fs.ModeIrregular || w.isPinned(e) && !isFolder || w.keepsLinkAsFile(e) && isFile
}

// keepsLinkAsFile reports whether a regular file in the place of e holds the target of a link.
func (w *worktree) keepsLinkAsFile(e indexEntry) bool {
	return e.mode == fs.ModeSymlink && !w.settings.isTrue("core.symlinks")
}

// standsInForRules reports whether Git reads e from the index if the disk lacks it.
func (w *worktree) standsInForRules(e indexEntry) bool {
	name := path.Base(e.name)
	return e.mode.IsRegular() && (name == ignoreFile && e.skipWorktree || name == attributesFile && w.isPinned(e))
}

// addPinned adds the files that are read from the index. A file on disk displaces
// any that it could not share a tree with, as the file a does a/b, and a/b does a.
func (w *worktree) addPinned() {
	var pinned []objects.File
	for _, t := range w.tracked {
		if t.pinned {
			pinned = append(pinned, t.file())
		}
	}
	if len(pinned) == 0 {
		return
	}
	isFile, isFolder := map[string]bool{}, map[string]bool{}
	for _, f := range w.files {
		isFile[f.Path] = true
		for dir := range foldersAbove(f.Path) {
			isFolder[dir] = true
		}
	}
	for _, f := range pinned {
		displaced := isFolder[f.Path]
		for dir := range foldersAbove(f.Path) {
			displaced = displaced || isFile[dir]
		}
		if !displaced {
			w.files = append(w.files, f)
		}
	}
}

func (t trackedFile) file() objects.File { return objects.File{Path: t.name, Mode: t.mode, ID: t.id} }

// foldersAbove yields a and a/b for a/b/c.
func foldersAbove(name string) iter.Seq[string] {
	return func(yield func(string) bool) {
		for i := range len(name) {
			if name[i] == '/' && !yield(name[:i]) {
				return
			}
		}
	}
}
