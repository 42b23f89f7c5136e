package origin

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"

	"github.com/go-git/go-git/v5/plumbing"

	"github.com/reconcile/reconcile/gitsource/internal/fault"
	"github.com/reconcile/reconcile/gitsource/internal/history"
	"github.com/reconcile/reconcile/gitsource/internal/listing"
	"github.com/reconcile/reconcile/gitsource/internal/local"
	"github.com/reconcile/reconcile/gitsource/internal/odb"
	"github.com/reconcile/reconcile/gitsource/internal/refname"
	"github.com/reconcile/reconcile/gitsource/internal/watch"
	"github.com/reconcile/reconcile/gitsource/internal/worktree"
)

// NewLocal settles, once, whether a path or file:// URL is a repository or a
// plain folder. With signed, only a repository will do.
func NewLocal(repo string, s Selection, signed bool) (Origin, error) {
	path, err := local.Path(repo)
	if err != nil {
		return nil, err
	}
	loc, err := local.Locate(path)
	switch {
	case err != nil:
		return nil, err
	case loc == nil && s.Ref != refname.Head:
		return nil, fmt.Errorf("it is in no Git repository, so it has no ref %q", s.Ref)
	case loc == nil && signed:
		return nil, errors.New("it is in no Git repository, and only commits are signed")
	case loc == nil:
		return &folder{root: path, path: s.Path}, nil
	case loc.Root == "" && s.Worktree:
		return nil, errors.New("it is a bare repository, which has no work tree")
	}
	return &repository{Selection: s, path: path, first: *loc}, local.CheckRef(s.Ref)
}

// A repository is a commit or the work tree of a repository on this machine.
type repository struct {
	Selection
	path  string
	first local.Location // as NewLocal found it
}

func (o *repository) String() string { return o.path }
func (o *repository) Close() error   { return nil }
func (o *repository) prefix() string { return listing.Join(o.first.Prefix, o.Path) }

func (o *repository) Dir() string {
	if o.first.Root == "" {
		return ""
	}
	return filepath.Join(o.first.Root, filepath.FromSlash(o.prefix()))
}

// locate finds the repository again, since a link on the way may have been
// switched. One that has lost its .git is not mistaken for a folder of an outer one.
func (o *repository) locate() (*local.Location, error) {
	loc, err := local.Locate(o.path)
	if err != nil {
		return nil, err
	}
	alike := loc != nil && loc.Prefix == o.first.Prefix && (loc.Root == "") == (o.first.Root == "")
	if !alike {
		return nil, fmt.Errorf("it is no longer in the repository %s: restore that, or restart", o.first.GitDir)
	}
	return loc, nil
}

func (o *repository) open() (*local.Repository, error) {
	loc, err := o.locate()
	if err != nil {
		return nil, err
	}
	return loc.Open()
}

func (o *repository) Read(context.Context) (*Contents, error) {
	repo, err := o.open()
	if err != nil {
		return nil, fault.Cannot("read "+o.path, err)
	}
	if o.Worktree {
		return readWorktree(repo, o.prefix())
	}
	tip, unfinished, err := o.resolve(repo)
	if err != nil {
		return nil, fault.Cannot(fmt.Sprintf("resolve %s in %s", o.Ref, o.path), errors.Join(err, repo.Objects.Close()))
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
func (o *repository) resolve(repo *local.Repository) (tip odb.Tip, unfinished string, err error) {
	tip, err = repo.Resolve(o.Ref)
	for err == nil && local.FollowsHead(o.Ref) {
		before := tip.Commit.Hash
		unfinished = repo.UnfinishedAtHead()
		tip, err = repo.Resolve(o.Ref)
		if err == nil && tip.Commit.Hash == before {
			break
		}
	}
	return tip, unfinished, err
}

func (o *repository) Fork(ctx context.Context, base, head string, _ bool) (history.Fork, error) {
	repo, err := o.open()
	if err != nil {
		return history.Fork{}, err
	}
	defer repo.Objects.Close()
	var commits []plumbing.Hash
	for _, ref := range []string{base, head} {
		tip, err := repo.Resolve(ref)
		if err != nil {
			return history.Fork{}, fmt.Errorf("%s: %w", ref, err)
		}
		commits = append(commits, tip.Commit.Hash)
	}
	fork, err := history.Find(ctx, history.FromDB(repo.Objects.DB, repo.IsShallow()), commits[0], commits[1])
	if err != nil {
		return history.Fork{}, repo.Objects.Failed(err)
	}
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
	if local.FollowsHead(o.Ref) {
		loc.WatchUnfinished(p)
	}
	if o.Worktree {
		worktree.Watch(ctx, p, loc, o.prefix())
	} else {
		loc.WatchRef(p, o.Ref)
	}
	return p
}
