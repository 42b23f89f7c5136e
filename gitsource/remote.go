package gitsource

import (
	"context"
	"errors"
	"fmt"

	"github.com/reconcile/reconcile/gitsource/internal/remote"
)

// A remoteOrigin is a commit of a repository that is reached over the network.
type remoteOrigin struct {
	mirror *remote.Mirror
	opts   Options
}

func newRemoteOrigin(opts Options) (origin, error) {
	mirror, err := remote.New(remote.Config{
		URL: opts.Repo, CacheDir: opts.CacheDir, Timeout: opts.Timeout,
		Username: opts.Username, Token: opts.Token, TokenFile: opts.TokenFile, CAFile: opts.CAFile,
		SSHKeyFile: opts.SSHKeyFile, KnownHostsFile: opts.KnownHostsFile,
	})
	switch {
	case err != nil:
		return nil, cannot("use the repository's URL", err)
	case opts.Worktree:
		return nil, fmt.Errorf("cannot read the work tree of %s: a remote has only commits", mirror)
	case !validRefName(opts.Ref):
		return nil, fmt.Errorf("cannot fetch ref %q: name a branch, tag or commit; ~N and ^N need a local clone", opts.Ref)
	}
	return &remoteOrigin{mirror, opts}, nil
}

func (o *remoteOrigin) String() string                      { return o.mirror.String() }
func (o *remoteOrigin) dir() string                         { return "" }
func (o *remoteOrigin) watchPlan(context.Context) watchPlan { return nil }
func (o *remoteOrigin) close() error                        { return o.mirror.Close() }

func (o *remoteOrigin) snapshot(ctx context.Context) (*Snapshot, error) {
	db, commit, err := o.mirror.Fetch(ctx, o.opts.Ref)
	if errors.Is(err, remote.ErrNoSuchRef) {
		err = notFoundError(err.Error())
	}
	if err != nil {
		return nil, cannot(fmt.Sprintf("fetch %s from %s", o.opts.Ref, o), err)
	}
	return commitSnapshot(&objects{db, o.failed}, commit, o.opts.Path, o.opts)
}

func (o *remoteOrigin) failed(err error) error {
	o.mirror.Distrust()
	return fmt.Errorf("%w; the next fetch will check the cache", err)
}
