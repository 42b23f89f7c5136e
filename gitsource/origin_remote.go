package gitsource

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"github.com/reconcile/reconcile/gitsource/internal/objects"
	"github.com/reconcile/reconcile/gitsource/internal/remote"
	"github.com/reconcile/reconcile/gitsource/internal/watch"
)

// A fetched origin is a commit of a repository that is reached over the network.
type fetched struct {
	selection
	mirror *remote.Mirror
}

// newRemote checks what it can without the network.
func newRemote(config remote.Config, s selection) (origin, error) {
	mirror, err := remote.New(config)
	switch {
	case err != nil:
		return nil, cannot("use the repository's URL", err)
	case s.Worktree:
		return nil, fmt.Errorf("cannot read the work tree of %s: a remote has only commits", mirror)
	}
	return &fetched{s, mirror}, checkRemoteRef(s.Ref)
}

// isRemote reports whether o came from newRemote.
func isRemote(o origin) bool {
	_, ok := o.(*fetched)
	return ok
}

// notBefore returns the time until which the host of o last asked to be left alone, or zero.
func notBefore(o origin) time.Time {
	if f, ok := o.(*fetched); ok {
		return f.mirror.NotBefore()
	}
	return time.Time{}
}

func (o *fetched) String() string                       { return o.mirror.String() }
func (o *fetched) Dir() string                          { return "" }
func (o *fetched) WatchPlan(context.Context) watch.Plan { return nil }
func (o *fetched) Close() error                         { return o.mirror.Close() }

func (o *fetched) Read(ctx context.Context) (*contents, error) {
	db, tip, err := o.mirror.Fetch(ctx, o.Ref)
	if err != nil {
		return nil, cannot(fmt.Sprintf("fetch %s from %s", o.Ref, o), err)
	}
	return commitContents(&objects.Store{DB: db, Failed: o.failed}, tip, o.Path)
}

// recentCommits is how far back most branches have forked.
const recentCommits = 100

func (o *fetched) Fork(ctx context.Context, base, head string, thorough bool) (objects.Fork, error) {
	if err := cmp.Or(checkRemoteRef(base), checkRemoteRef(head)); err != nil {
		return objects.Fork{}, err
	}
	fork, err := o.mirror.Fork(ctx, base, head, recentCommits)
	if err == nil && thorough && fork.MergeBaseInDoubt {
		return o.mirror.Fork(ctx, base, head, 0)
	}
	return fork, err
}

func checkRemoteRef(ref string) error {
	if !objects.UsableRef(ref) {
		return fmt.Errorf("cannot fetch ref %q: name a branch, tag or commit; ~N and ^N need a local clone", ref)
	}
	return nil
}

func (o *fetched) failed(err error) error {
	o.mirror.Distrust()
	return fmt.Errorf("%w; the next fetch will check the cache", err)
}
