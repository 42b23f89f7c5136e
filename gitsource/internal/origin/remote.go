package origin

import (
	"context"
	"errors"
	"fmt"

	"github.com/reconcile/reconcile/gitsource/internal/fault"
	"github.com/reconcile/reconcile/gitsource/internal/objects"
	"github.com/reconcile/reconcile/gitsource/internal/refname"
	"github.com/reconcile/reconcile/gitsource/internal/remote"
	"github.com/reconcile/reconcile/gitsource/internal/watch"
)

// A fetched origin is a commit of a repository that is reached over the network.
type fetched struct {
	Selection
	mirror *remote.Mirror
}

// NewRemote checks what it can without the network.
func NewRemote(config remote.Config, s Selection) (Origin, error) {
	mirror, err := remote.New(config)
	switch {
	case err != nil:
		return nil, fault.Cannot("use the repository's URL", err)
	case s.Worktree:
		return nil, fmt.Errorf("cannot read the work tree of %s: a remote has only commits", mirror)
	case !refname.Valid(s.Ref):
		return nil, fmt.Errorf("cannot fetch ref %q: name a branch, tag or commit; ~N and ^N need a local clone", s.Ref)
	}
	return &fetched{s, mirror}, nil
}

// IsRemote reports whether o came from NewRemote.
func IsRemote(o Origin) bool {
	_, ok := o.(*fetched)
	return ok
}

func (o *fetched) String() string                       { return o.mirror.String() }
func (o *fetched) Dir() string                          { return "" }
func (o *fetched) WatchPlan(context.Context) watch.Plan { return nil }
func (o *fetched) Close() error                         { return o.mirror.Close() }

func (o *fetched) Read(ctx context.Context) (*Contents, error) {
	db, commit, err := o.mirror.Fetch(ctx, o.Ref)
	if errors.Is(err, remote.ErrNoSuchRef) {
		err = fault.RefNotFound(err.Error())
	}
	if err != nil {
		return nil, fault.Cannot(fmt.Sprintf("fetch %s from %s", o.Ref, o), err)
	}
	return commitContents(&objects.Store{DB: db, Failed: o.failed}, commit, o.Path)
}

func (o *fetched) failed(err error) error {
	o.mirror.Distrust()
	return fmt.Errorf("%w; the next fetch will check the cache", err)
}
