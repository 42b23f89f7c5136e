// Package worktree lists the files of a checkout that Git would commit.
package worktree

import (
	"context"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"

	"github.com/go-git/go-git/v5/plumbing"
	"github.com/go-git/go-git/v5/plumbing/format/index"

	"github.com/reconcile/reconcile/gitsource/internal/disk"
	"github.com/reconcile/reconcile/gitsource/internal/fault"
	"github.com/reconcile/reconcile/gitsource/internal/ignore"
	"github.com/reconcile/reconcile/gitsource/internal/listing"
	"github.com/reconcile/reconcile/gitsource/internal/local"
	"github.com/reconcile/reconcile/gitsource/internal/odb"
)

// A tree lists what git add --all would leave in the index, below one folder.
// Its paths start at the root of the checkout; those of folders end in a slash.
type tree struct {
	repo    *local.Repository
	top     string // the package folder
	tracked map[string]trackedFile
	parents map[string]bool // the folders that hold tracked files
	rules   ignore.Rules    // those that come from outside the work tree

	// entered, if not nil, is told of each folder that is read, and those above top.
	entered func(scope)
	files   []listing.File
}

type trackedFile struct {
	mode   fs.FileMode
	id     plumbing.Hash
	sparse bool // left off the disk on purpose
}

// A scope is a folder, and the rules for what lies directly in it.
type scope struct {
	dir     string
	rules   ignore.Rules
	ignored bool // the folder or an ancestor is, so that no rule can bring a file back
}

func (s scope) ignores(name string, isDir bool) bool {
	return s.ignored || s.rules.Ignores(name, isDir)
}

// List returns the files below the folder prefix, with paths relative to it.
func List(ctx context.Context, r *local.Repository, prefix string) ([]listing.File, error) {
	w, err := open(ctx, r, prefix)
	if err != nil {
		return nil, err
	}
	return w.list(ctx)
}

// Find looks for anything that is not ignored, even a folder, by its path from the root.
func Find(r *local.Repository, name string) (listing.File, bool, error) {
	dir, _ := listing.Split(name)
	w, err := open(context.Background(), r, dir)
	if err != nil {
		return listing.File{}, false, fault.UnlessFile(err)
	}
	f, onDisk, err := disk.NewFolder(r.Root, "").Find(name)
	if err != nil {
		return f, false, err
	}
	if !onDisk {
		t := w.tracked[name]
		return listing.File{Path: name, Mode: t.mode, ID: t.id}, t.sparse, nil
	}
	s, err := w.enterTop()
	return f, w.shows(s, name, f.Mode == fs.ModeIrregular), err
}

// open reads what r tracks and ignores, for the folder prefix.
func open(ctx context.Context, r *local.Repository, prefix string) (*tree, error) {
	w := &tree{repo: r, tracked: map[string]trackedFile{}, parents: map[string]bool{}}
	if prefix != "" {
		w.top = prefix + "/"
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
	w.rules, err = outerRules(r)
	return w, err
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

// outerRules reads core.excludesFile and info/exclude.
func outerRules(r *local.Repository) (ignore.Rules, error) {
	config := r.Config.WithUserConfig()
	rules := ignore.Rules{FoldCase: config.IsTrue("core.ignorecase")}
	// As in Git, a personal file that cannot be read ignores nothing.
	if data, err := os.ReadFile(local.ExpandPath(config["core.excludesfile"], r.Root)); err == nil {
		rules = rules.With("", string(data))
	}
	data, err := os.ReadFile(r.ExcludePath())
	if err != nil && !disk.IsAbsent(err) {
		return rules, err
	}
	return rules.With("", string(data)), nil
}

func (w *tree) path(name string) string {
	return filepath.Join(w.repo.Root, filepath.FromSlash(name))
}

// list returns the files, with paths relative to the package folder.
func (w *tree) list(ctx context.Context) ([]listing.File, error) {
	if found, err := disk.CheckFolder(w.repo.Root, strings.TrimSuffix(w.top, "/")); err != nil {
		return nil, err
	} else if found {
		if err := w.walkTop(ctx); err != nil {
			return nil, err
		}
	}
	w.addSparse()
	for i := range w.files {
		w.files[i].Path = w.files[i].Path[len(w.top):]
	}
	return w.files, nil
}

func (w *tree) walkTop(ctx context.Context) error {
	s, err := w.enterTop()
	if err != nil {
		return err
	}
	return w.walk(ctx, s)
}

// enterTop returns the scope of the package folder.
func (w *tree) enterTop() (scope, error) {
	s, err := w.enter(scope{rules: w.rules}, "")
	for i := 0; i < len(w.top) && err == nil; i++ {
		if w.top[i] == '/' {
			s, err = w.enter(s, w.top[:i+1])
		}
	}
	return s, err
}

// enter returns the scope of dir, which lies directly in parent.
func (w *tree) enter(parent scope, dir string) (scope, error) {
	s := scope{dir: dir, rules: parent.rules, ignored: dir != "" && parent.ignores(path.Clean(dir), true)}
	name := w.path(dir + ignore.FileName)
	if info, err := os.Lstat(name); err == nil && info.Mode().IsRegular() && !s.ignored {
		data, err := os.ReadFile(name)
		if err != nil {
			return s, err
		}
		s.rules = s.rules.With(dir, string(data))
	}
	if w.entered != nil {
		w.entered(s)
	}
	return s, nil
}

// shows reports whether something named name in s belongs to the work tree.
func (w *tree) shows(s scope, name string, isDir bool) bool {
	_, tracked := w.tracked[name]
	return tracked || w.parents[name+"/"] || !s.ignores(name, isDir)
}

func (w *tree) walk(ctx context.Context, s scope) error {
	entries, _, err := disk.ReadFolder(ctx, w.path(s.dir))
	if err != nil {
		return err
	}
	for _, e := range entries {
		switch name := s.dir + e.Name(); {
		case !w.shows(s, name, e.IsDir()):
		case !e.IsDir() || w.isRepository(name):
			w.files = append(w.files, disk.File(name, e.Type()))
		default:
			child, err := w.enter(s, name+"/")
			if err != nil {
				return err
			}
			if err := w.walk(ctx, child); err != nil {
				return err
			}
		}
	}
	return nil
}

// isRepository reports whether a folder is a submodule or a nested repository.
// Tracked files stay ours even if someone has run git init around them.
func (w *tree) isRepository(name string) bool {
	return w.tracked[name].mode == fs.ModeIrregular || !w.parents[name+"/"] && disk.Exists(w.path(name+"/.git"))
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
