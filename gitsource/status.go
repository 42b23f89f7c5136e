package gitsource

import (
	"context"
	"errors"

	"github.com/reconcile/reconcile/gitsource/internal/checkout"
)

// Root returns the absolute path of the checkout that a snapshot of a work tree
// was taken of. It is "" for a commit or a plain folder.
func (s *Snapshot) Root() string {
	if s.contents.worktree == nil {
		return ""
	}
	return s.contents.worktree.Root
}

// Uncommitted returns those of the paths at which the work tree or the index now
// differs from HEAD. Each has words that follow "the file is", such as "modified",
// "staged", "untracked" or "ignored by Git". Paths are as in Walk, and need not exist.
func (s *Snapshot) Uncommitted(ctx context.Context, paths []string) (map[string]string, error) {
	found := map[string]string{}
	err := s.eachStatus(ctx, paths, func(status *checkout.Status, path string) error {
		words, err := status.Of(path)
		if words != "" {
			found[path] = words
		}
		return err
	})
	return found, err
}

// Ignored returns those of the paths at which git add --all would pass over a file.
// Paths are as in Walk, and need not exist.
func (s *Snapshot) Ignored(ctx context.Context, paths []string) (ignored []string, err error) {
	err = s.eachStatus(ctx, paths, func(status *checkout.Status, path string) error {
		isHidden, err := status.Hides(path)
		if isHidden {
			ignored = append(ignored, path)
		}
		return err
	})
	return ignored, err
}

func (s *Snapshot) eachStatus(ctx context.Context, paths []string, visit func(*checkout.Status, string) error) error {
	what := "read the status of " + s.contents.Name
	if s.contents.worktree == nil {
		return cannot(what, errors.New("it is no work tree"))
	}
	// Open it again, since a commit may have been made, and packed, in the meantime.
	repo, err := s.contents.worktree.Open()
	if err != nil {
		return cannot(what, err)
	}
	defer repo.Objects.Close()
	status, err := checkout.ReadStatus(ctx, repo, s.Prefix())
	if err != nil {
		return cannot(what, err)
	}
	for _, path := range paths {
		if err := errors.Join(ctx.Err(), visit(status, path)); err != nil {
			return readError(path, err)
		}
	}
	return nil
}
