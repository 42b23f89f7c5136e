package gitsource

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"

	"github.com/reconcile/reconcile/gitsource/internal/checkout"
	"github.com/reconcile/reconcile/gitsource/internal/objects"
	"github.com/reconcile/reconcile/gitsource/internal/watch"
)

// newLocal settles, once, whether a path or file:// URL is a repository or a
// plain folder. With signed, only a repository will do.
func newLocal(repo string, s selection, signed bool) (origin, error) {
	path, err := checkout.Path(repo)
	if err != nil {
		return nil, err
	}
	loc, err := checkout.Locate(path)
	switch {
	case err != nil:
		return nil, err
	case loc == nil && s.Ref != objects.Head:
		return nil, fmt.Errorf("it is in no Git repository, so it has no ref %q", s.Ref)
	case loc == nil && signed:
		return nil, errors.New("it is in no Git repository, and only commits are signed")
	case loc == nil:
		return &folder{root: path, path: s.Path}, nil
	case loc.Root == "" && s.Worktree:
		return nil, errors.New("it is a bare repository, which has no work tree")
	}
	return &repository{selection: s, path: path, first: *loc}, checkout.CheckRef(s.Ref)
}

// A repository is a commit or the work tree of a repository on this machine.
type repository struct {
	selection
	path  string
	first checkout.Location // as newLocal found it
}

func (o *repository) String() string { return o.path }
func (o *repository) Close() error   { return nil }
func (o *repository) prefix() string { return objects.JoinPath(o.first.Prefix, o.Path) }

func (o *repository) Dir() string {
	if o.first.Root == "" {
		return ""
	}
	return filepath.Join(o.first.Root, filepath.FromSlash(o.prefix()))
}

// locate finds the repository again, since a link on the way may have been
// switched. One that has lost its .git is not mistaken for a folder of an outer one.
func (o *repository) locate() (*checkout.Location, error) {
	loc, err := checkout.Locate(o.path)
	if err != nil {
		return nil, err
	}
	alike := loc != nil && loc.Prefix == o.first.Prefix && (loc.Root == "") == (o.first.Root == "")
	if !alike {
		return nil, fmt.Errorf("it is no longer in the repository %s: restore that, or restart", o.first.GitDir)
	}
	return loc, nil
}

func (o *repository) open() (*checkout.Repository, error) {
	loc, err := o.locate()
	if err != nil {
		return nil, err
	}
	return loc.Open()
}

func (o *repository) Read(context.Context) (*contents, error) {
	repo, err := o.open()
	if err != nil {
		return nil, cannot("read "+o.path, err)
	}
	if o.Worktree {
		return readWorktree(repo, o.prefix())
	}
	tip, unfinished, err := o.resolve(repo)
	if err != nil {
		return nil, cannot(fmt.Sprintf("resolve %s in %s", o.Ref, o.path), errors.Join(err, repo.Objects.Close()))
	}
	c, err := commitContents(repo.Objects, tip, o.prefix())
	if err != nil {
		return nil, err
	}
	c.Unfinished = func() string { return unfinished }
	return c, nil
}

// resolve returns the ref's commit, and the operation that left it there. If
// HEAD moved during the check, an operation may have ended unseen, so it looks again.
func (o *repository) resolve(repo *checkout.Repository) (tip objects.Tip, unfinished string, err error) {
	tip, err = repo.Resolve(o.Ref)
	for err == nil && checkout.FollowsHead(o.Ref) {
		before := tip.Commit.Hash
		unfinished = repo.UnfinishedAtHead()
		tip, err = repo.Resolve(o.Ref)
		if err == nil && tip.Commit.Hash == before {
			break
		}
	}
	return tip, unfinished, err
}

func (o *repository) Fork(ctx context.Context, base, head string, _ bool) (objects.Fork, error) {
	repo, err := o.open()
	if err != nil {
		return objects.Fork{}, err
	}
	defer repo.Objects.Close()
	var tips []objects.Tip
	for _, ref := range []string{base, head} {
		tip, err := repo.Resolve(ref)
		if err != nil {
			return objects.Fork{}, fmt.Errorf("%s: %w", ref, err)
		}
		tips = append(tips, tip)
	}
	fork, err := objects.FindFork(ctx, objects.FromDB(repo.Objects.DB, repo.IsShallow()), tips[0].Commit.Hash, tips[1].Commit.Hash)
	if err != nil {
		return objects.Fork{}, repo.Objects.Failed(err)
	}
	fork.Base = tips[0]
	return fork, nil
}

func (o *repository) WatchPlan(ctx context.Context) watch.Plan {
	loc, err := o.locate()
	if err != nil {
		loc = &o.first // Wait for it to come back.
	}
	p := watch.Plan{}
	p.AddLinks(o.path)
	loc.WatchRepository(p)
	if checkout.FollowsHead(o.Ref) {
		loc.WatchUnfinished(p)
	}
	if o.Worktree {
		checkout.WatchWorktree(ctx, p, loc, o.prefix())
	} else {
		loc.WatchRef(p, o.Ref)
	}
	return p
}
