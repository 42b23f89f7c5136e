package gitsource

import (
	"context"
	"errors"
	"io"

	"github.com/go-git/go-git/v5/plumbing"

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

// Committed returns the blob ID of each regular file that HEAD has in the package folder
// of a work tree. Paths are as in Walk.
func (s *Snapshot) Committed(ctx context.Context) (map[string]string, error) {
	what := "list the last commit of " + s.contents.Name
	if s.contents.worktree == nil {
		return nil, cannot(what, errNoWorktree)
	}
	files, err := checkout.ListHead(ctx, s.contents.worktree, s.Prefix())
	if err != nil {
		return nil, cannot(what, err)
	}
	blobs := make(map[string]string, len(files))
	for _, f := range files {
		if f.Mode.IsRegular() {
			blobs[f.Path] = f.ID.String()
		}
	}
	return blobs, nil
}

// OpenCommitted returns the content and size of a blob that Committed listed.
func (s *Snapshot) OpenCommitted(blob string) (r io.ReadCloser, size int64, err error) {
	if s.contents.worktree == nil {
		return nil, 0, readError(blob, errNoWorktree)
	}
	r, size, err = s.contents.objects.OpenBlob(plumbing.NewHash(blob))
	if err != nil {
		return nil, 0, readError(blob, err)
	}
	return r, size, nil
}

var errNoWorktree = errors.New("it is no work tree")

func (s *Snapshot) eachStatus(ctx context.Context, paths []string, visit func(*checkout.Status, string) error) error {
	what := "read the status of " + s.contents.Name
	if s.contents.worktree == nil {
		return cannot(what, errNoWorktree)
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
