package checkout

import (
	"context"
	"errors"
	"io/fs"
	"os"

	"github.com/reconcile/reconcile/gitsource/internal/disk"
	"github.com/reconcile/reconcile/gitsource/internal/objects"
)

// A Status compares single files of a work tree with the index and with HEAD.
// Its paths start at the package folder.
type Status struct {
	tree      *worktree
	folder    *Folder
	committed []objects.File // sorted
	scopes    map[string]scope
}

// ReadStatus reads the index and HEAD as they are now, for the folder prefix.
func ReadStatus(ctx context.Context, r *Repository, prefix string) (*Status, error) {
	tree, err := openWorktree(ctx, r, prefix)
	if err != nil {
		return nil, err
	}
	top, err := tree.enterTop()
	if err != nil {
		return nil, err
	}
	s := &Status{tree: tree, folder: NewFolder(r.Root, ""), scopes: map[string]scope{tree.top: top}}
	s.folder.Convert = Converter{Objects: r.Objects}.Convert
	s.committed, err = ListHead(ctx, r, prefix)
	objects.SortFiles(s.committed)
	return s, err
}

// ListHead returns the files of HEAD below the folder prefix. It has none before the first commit.
func ListHead(ctx context.Context, r *Repository, prefix string) ([]objects.File, error) {
	tip, err := r.Resolve(objects.Head)
	if hasNoCommit := errors.Is(err, objects.ErrRefNotFound); hasNoCommit {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	tree, err := r.Objects.Subtree(tip.Commit.TreeHash, prefix)
	if err != nil {
		return nil, err
	}
	return r.Objects.List(ctx, tree)
}

// Of returns "" if the disk, the index and HEAD agree on a file, or on its absence.
// Otherwise it returns a word or two that follow "the file is".
func (s *Status) Of(path string) (string, error) {
	name := s.tree.top + path
	around, err := s.scopeOf(name)
	if err != nil {
		return "", err
	}
	info, err := os.Lstat(s.tree.path(name))
	if err != nil && !disk.IsAbsent(err) {
		return "", err
	}
	isOnDisk := err == nil && !info.IsDir()
	committed, _ := objects.FindFile(s.committed, path)
	tracked, isTracked := s.tree.tracked[name]
	switch {
	case tracked.inConflict:
		return "in conflict", nil
	case tracked.id != committed.ID:
		return "staged", nil
	case !isTracked && !isOnDisk:
		return "", nil
	case !isTracked && around.ignores(name, false):
		return "ignored by Git", nil
	case !isTracked:
		return "untracked", nil
	case !isOnDisk && tracked.pinned:
		return "not checked out", nil
	case !isOnDisk:
		return "deleted", nil
	case tracked.mode == fs.ModeSymlink:
		return "a link", nil
	}
	// The disk is read even under assume-unchanged, which hides an edit from Git.
	id, err := s.folder.BlobID(s.tree.describe(around, diskFile(name, info.Mode())))
	if err != nil || id == tracked.id {
		return "", err
	}
	return "modified", nil
}

// Hides reports whether git add --all would pass over a file at path.
func (s *Status) Hides(path string) (bool, error) {
	name := s.tree.top + path
	around, err := s.scopeOf(name)
	return !s.tree.shows(around, name, false), err
}

// scopeOf returns the scope in which a file lies, whether or not its folders exist.
func (s *Status) scopeOf(name string) (around scope, err error) {
	around = s.scopes[s.tree.top]
	for above := range foldersAbove(name[len(s.tree.top):]) {
		dir := s.tree.top + above + "/"
		if _, isKnown := s.scopes[dir]; !isKnown {
			if s.scopes[dir], err = s.tree.enter(around, dir); err != nil {
				return around, err
			}
		}
		around = s.scopes[dir]
	}
	return around, nil
}
