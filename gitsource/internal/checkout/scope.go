package checkout

import (
	"errors"
	"os"
	"path"

	"github.com/reconcile/reconcile/gitsource/internal/disk"
)

// A scope is a folder, and the rules for what lies directly in it.
type scope struct {
	dir        string
	rules      IgnoreRules
	attributes attributeRules
	ignored    bool // the folder or an ancestor is, so that no rule can bring a file back
}

func (s scope) ignores(name string, isDir bool) bool {
	return s.ignored || s.rules.Ignores(name, isDir)
}

// outerScope has the rules that come from outside the work tree.
func outerScope(r *Repository) (scope, error) {
	config := r.Settings()
	foldCase := config.IsTrue("core.ignorecase")
	exclude, excludeErr := readIfPresent(r.ExcludePath())
	overrides, overridesErr := readIfPresent(r.AttributesPath())
	return scope{
		rules: IgnoreRules{FoldCase: foldCase}.
			With("", readIfAllowed(config.Path("core.excludesfile", r.Root))).
			With("", exclude),
		attributes: newAttributeRules(config.IsTrue("core.autocrlf"), foldCase, overrides).
			With("", readIfAllowed(systemAttributes())).
			With("", readIfAllowed(config.Path("core.attributesfile", r.Root))),
	}, errors.Join(excludeErr, overridesErr)
}

// readIfAllowed is for the files of the user and the system, which Git goes on without.
func readIfAllowed(path string) string {
	data, _ := os.ReadFile(path)
	return string(data)
}

func readIfPresent(path string) (string, error) {
	data, err := os.ReadFile(path)
	if disk.IsAbsent(err) {
		return "", nil
	}
	return string(data), err
}

// enterTop returns the scope of the package folder.
func (w *worktree) enterTop() (scope, error) {
	s, err := outerScope(w.repo)
	if err == nil {
		s, err = w.enter(s, "")
	}
	for i := 0; i < len(w.top) && err == nil; i++ {
		if w.top[i] == '/' {
			s, err = w.enter(s, w.top[:i+1])
		}
	}
	return s, err
}

// enter returns the scope of dir, which lies directly in parent.
func (w *worktree) enter(parent scope, dir string) (scope, error) {
	s := parent
	s.dir = dir
	s.ignored = dir != "" && parent.ignores(path.Clean(dir), true)
	attributes, err := w.readRules(dir + attributesFile)
	s.attributes = s.attributes.With(dir, attributes)
	if err == nil && !s.ignored {
		var patterns string
		patterns, err = w.readRules(dir + ignoreFile)
		s.rules = s.rules.With(dir, patterns)
	}
	if w.entered != nil {
		w.entered(s)
	}
	return s, err
}

// readRules returns "" for anything but a regular file, since Git follows no link to one.
func (w *worktree) readRules(name string) (string, error) {
	info, err := os.Lstat(w.path(name))
	if err == nil && info.Mode().IsRegular() {
		return readIfPresent(w.path(name))
	}
	id, sparse := w.sparseRules[name]
	if !sparse || !w.repo.Objects.Has(id) { // A partial clone may not have fetched it.
		return "", nil
	}
	_, data, err := w.repo.Objects.Read(id)
	return string(data), err
}
