package checkout

import (
	"context"
	"io/fs"
	"path/filepath"
	"strings"

	"github.com/go-git/go-git/v5/plumbing"

	"github.com/reconcile/reconcile/gitsource/internal/disk"
	"github.com/reconcile/reconcile/gitsource/internal/objects"
)

// A worktree lists what git add --all would leave in the index, below one folder.
// Its paths start at the root of the checkout; those of folders end in a slash.
type worktree struct {
	repo     *Repository
	top      string // the package folder
	settings config
	sparse   sparseness

	tracked map[string]trackedFile
	parents map[string]bool // the folders that hold tracked files
	// rulesInIndex are the ignore and attributes files that count if the disk lacks them, even above top.
	rulesInIndex map[string]plumbing.Hash

	// entered, if not nil, is told of each folder that is read, and those above top.
	entered func(scope)
	files   []objects.File

	trackedSize, walkedSize objects.ListingSize
}

// ListWorktree returns the files below the folder prefix, with paths relative to it.
func ListWorktree(ctx context.Context, r *Repository, prefix string) ([]objects.File, error) {
	w, err := openWorktree(ctx, r, prefix)
	if err != nil {
		return nil, err
	}
	return w.list(ctx)
}

// FindInWorktree looks for anything that is not ignored, even a folder, by its path from the root.
func FindInWorktree(r *Repository, name string) (objects.File, bool, error) {
	dir, _ := objects.SplitPath(name)
	w, err := openWorktree(context.Background(), r, dir)
	if err != nil {
		return objects.File{}, false, objects.UnlessFile(err)
	}
	if t := w.tracked[name]; t.pinned && !isFolderWithFiles(r, name) {
		return t.file(), true, nil
	}
	f, onDisk, err := NewFolder(r.Root, "").Find(name)
	if err != nil || !onDisk {
		return f, false, err
	}
	s, err := w.enterTop()
	return w.describe(s, f), w.shows(s, name, f.Mode == fs.ModeIrregular), err
}

// isFolderWithFiles reports whether git add --all would find files below name.
func isFolderWithFiles(r *Repository, name string) bool {
	if isFolder, _ := CheckFolder(r.Root, name); !isFolder {
		return false
	}
	files, err := ListWorktree(context.Background(), r, name)
	return err != nil || len(files) > 0
}

// openWorktree reads what r tracks and ignores, for the folder prefix.
func openWorktree(ctx context.Context, r *Repository, prefix string) (*worktree, error) {
	w := &worktree{repo: r, tracked: map[string]trackedFile{}, rulesInIndex: map[string]plumbing.Hash{}, parents: map[string]bool{}}
	if prefix != "" {
		w.top = prefix + "/"
	}
	var err error
	if w.settings, err = r.settings(); err != nil {
		return nil, err
	}
	if w.sparse, err = readSparseness(r, w.settings); err != nil {
		return nil, err
	}
	entries, err := readIndex(r)
	if err != nil {
		return nil, err
	}
	for _, e := range entries {
		if err := w.trackEntry(ctx, e); err != nil {
			return nil, err
		}
	}
	return w, nil
}

func (w *worktree) path(name string) string {
	return filepath.Join(w.repo.Root, filepath.FromSlash(name))
}

// list returns the files, with paths relative to the package folder.
func (w *worktree) list(ctx context.Context) ([]objects.File, error) {
	if found, err := CheckFolder(w.repo.Root, strings.TrimSuffix(w.top, "/")); err != nil {
		return nil, err
	} else if found {
		if err := w.walkTop(ctx); err != nil {
			return nil, err
		}
	}
	w.addPinned()
	for i := range w.files {
		w.files[i].Path = w.files[i].Path[len(w.top):]
	}
	return w.files, nil
}

func (w *worktree) walkTop(ctx context.Context) error {
	s, err := w.enterTop()
	if err != nil {
		return err
	}
	return w.walk(ctx, s)
}

// shows reports whether git add --all looks at something on disk, which lies directly in s.
func (w *worktree) shows(s scope, name string, isDir bool) bool {
	if isDir && !w.isRepository(name) {
		return w.parents[name+"/"] || !s.ignores(name, true)
	}
	if t, tracked := w.tracked[name]; tracked {
		return !t.pinned
	}
	return !s.ignores(name, isDir) && w.sparse.includes(name)
}

func (w *worktree) walk(ctx context.Context, s scope) error {
	entries, _, err := disk.ReadFolder(ctx, w.path(s.dir))
	if err != nil {
		return err
	}
	for _, e := range entries {
		name := s.dir + e.Name()
		if !w.shows(s, name, e.IsDir()) {
			continue
		}
		if err := w.walkedSize.Add(s.dir, e.Name()); err != nil {
			return err
		}
		if !e.IsDir() || w.isRepository(name) {
			w.files = append(w.files, w.describe(s, diskFile(name, e.Type())))
		} else if err := w.walkInto(ctx, s, name+"/"); err != nil {
			return err
		}
	}
	return nil
}

func (w *worktree) walkInto(ctx context.Context, parent scope, dir string) error {
	s, err := w.enter(parent, dir)
	if err != nil {
		return err
	}
	return w.walk(ctx, s)
}

// describe adds to a file in s what it takes to read it as Git would store it.
func (w *worktree) describe(s scope, f objects.File) objects.File {
	if !f.Mode.IsRegular() {
		return f
	}
	f.Endings = s.attributes.Endings(f.Path)
	switch t := w.tracked[f.Path]; {
	case w.keepsLinkAsFile(t.indexEntry):
		f.Mode, f.LinkAsFile = fs.ModeSymlink, true
	case t.mode.IsRegular():
		f.ID = t.id
	}
	return f
}

// isRepository reports whether a folder is a submodule or a nested repository.
// Tracked files stay ours even if someone has run git init around them.
func (w *worktree) isRepository(name string) bool {
	return w.tracked[name].mode == fs.ModeIrregular || !w.parents[name+"/"] && disk.Exists(w.path(name+"/.git"))
}
