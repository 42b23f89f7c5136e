package checkout

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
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
	size       rulesSize
}

func (s scope) ignores(name string, isDir bool) bool {
	return s.ignored || s.rules.Ignores(name, isDir)
}

// outerScope has the rules that come from outside the work tree.
func (w *worktree) outerScope() (s scope, err error) {
	own := func(path string) string {
		text, readErr := s.size.read(path)
		err = cmp.Or(err, readErr)
		return text
	}
	// Git goes on without a file of the user or the system that it may not read.
	outer := func(path string) string {
		text, readErr := s.size.read(path)
		err = cmp.Or(err, ifTooLarge(readErr))
		return text
	}
	r, foldCase := w.repo, w.settings.isTrue("core.ignorecase")
	s.rules = IgnoreRules{FoldCase: foldCase}.
		With("", outer(w.settings.path("core.excludesfile", r.Root))).
		With("", own(r.excludePath()))
	s.attributes = newAttributeRules(w.settings.isTrue("core.autocrlf"), foldCase, own(r.attributesPath())).
		With("", outer(systemAttributes())).
		With("", outer(w.settings.path("core.attributesfile", r.Root)))
	return s, err
}

// ifTooLarge drops any error but that of a limit.
func ifTooLarge(err error) error {
	if errors.Is(err, disk.ErrTooLarge) {
		return err
	}
	return nil
}

// enterTop returns the scope of the package folder.
func (w *worktree) enterTop() (scope, error) {
	s, err := w.outerScope()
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
	attributes, err := w.readRules(dir+attributesFile, &s.size)
	s.attributes = s.attributes.With(dir, attributes)
	if err == nil && !s.ignored {
		var patterns string
		patterns, err = w.readRules(dir+ignoreFile, &s.size)
		s.rules = s.rules.With(dir, patterns)
	}
	if w.entered != nil {
		w.entered(s)
	}
	return s, err
}

// readRules returns "" for anything but a regular file, since Git follows no link to one.
func (w *worktree) readRules(name string, size *rulesSize) (string, error) {
	info, err := os.Lstat(w.path(name))
	if err == nil && info.Mode().IsRegular() {
		return size.read(w.path(name))
	}
	id, inIndex := w.rulesInIndex[name]
	if !inIndex || !w.repo.Objects.Has(id) { // A partial clone may not have fetched it.
		return "", nil
	}
	_, data, err := w.repo.Objects.Read(id)
	if err != nil {
		return "", fmt.Errorf("%s: %w", name, err)
	}
	return size.add(name, data)
}

// The limits of all the ignore and attributes files that apply in one folder.
const (
	maxRulesBytes = 4 << 20
	maxRulesLines = 100_000
)

// A rulesSize adds up files of patterns, which take far more room once they are compiled.
type rulesSize struct{ bytes, lines int }

// read returns "" for a file that does not exist.
func (s *rulesSize) read(path string) (string, error) {
	data, err := disk.ReadFile(path, maxRulesBytes)
	switch {
	case disk.IsAbsent(err):
		return "", nil
	case err != nil:
		return "", err
	}
	return s.add(path, data)
}

func (s *rulesSize) add(name string, data []byte) (string, error) {
	s.bytes += len(data)
	s.lines += bytes.Count(data, []byte("\n"))
	if s.bytes > maxRulesBytes || s.lines > maxRulesLines {
		return "", fmt.Errorf("%s is %w: the patterns that apply in one folder may have %d MiB and %d lines, so shorten it",
			name, disk.ErrTooLarge, maxRulesBytes>>20, maxRulesLines)
	}
	return string(data), nil
}
