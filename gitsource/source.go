package gitsource

import (
	"context"
	"io/fs"
	"sync"
	"time"

	"github.com/reconcile/reconcile/gitsource/internal/remote"
	"github.com/reconcile/reconcile/gitsource/internal/watch"
)

// A Source is a place that snapshots are taken of. It is safe for concurrent use.
type Source struct {
	origin  origin
	signing signing

	mu       sync.Mutex
	watchers map[*watch.Watcher]bool
	closed   bool
}

// New checks the options, and finds the repository if it is local. It uses no
// network and writes nothing.
func New(opts Options) (*Source, error) {
	opts, err := opts.normalize()
	if err != nil {
		return nil, err
	}
	place, err := newOrigin(opts)
	if err != nil {
		return nil, err
	}
	return &Source{origin: place, signing: opts.signing(), watchers: map[*watch.Watcher]bool{}}, nil
}

func newOrigin(opts Options) (origin, error) {
	chosen := selection{Ref: opts.Ref, Path: opts.Path, Worktree: opts.Worktree}
	if remote.IsURL(opts.Repo) {
		return newRemote(opts.remoteConfig(), chosen)
	}
	place, err := newLocal(opts.Repo, chosen, opts.signing().required())
	if err != nil {
		return nil, cannot("read "+remote.Redact(opts.Repo), err)
	}
	return place, nil
}

// Snapshot returns the source as it is now, fetching first if it is remote.
// Nothing is carried over from earlier snapshots. The caller must close the result.
//
// The error matches [ErrRefNotFound] if the ref names no commit, and is a
// [*SignatureError] if a required signature is lacking.
func (s *Source) Snapshot(ctx context.Context) (*Snapshot, error) {
	return s.SnapshotSince(ctx, Verification{})
}

// SnapshotSince is Snapshot for a caller that has acted on a verified commit.
// While the ref still names that commit, a key that has expired since is good
// enough. One that has been revoked, or taken off its list, is not.
func (s *Source) SnapshotSince(ctx context.Context, earlier Verification) (*Snapshot, error) {
	watchers, err := s.activeWatchers()
	if err == nil {
		err = ctx.Err()
	}
	if err != nil {
		return nil, cannot("read "+s.String(), err)
	}
	// Arm before reading: a change then shows in the snapshot, or causes a wake.
	for _, w := range watchers {
		_ = w.Arm(ctx) // The caller's polling covers what cannot be watched.
	}
	contents, err := s.origin.Read(ctx)
	if err != nil {
		return nil, err
	}
	verification, err := s.signing.verify(contents.Tip, earlier)
	if err != nil {
		_ = contents.Close() // It was only read.
		return nil, err
	}
	return &Snapshot{contents: contents, verification: verification}, nil
}

// NotBefore returns the end of the pause that a remote last asked for with
// Retry-After, or the zero time. Until then a snapshot fails as the last did,
// and sends no request. A pause lasts 15 minutes at most.
func (s *Source) NotBefore() time.Time { return notBefore(s.origin) }

// Dir returns the absolute path of the package folder, which need not exist.
// It is "" for a remote or bare repository.
func (s *Source) Dir() string { return s.origin.Dir() }

// String returns the repository's path or URL, without credentials.
func (s *Source) String() string { return s.origin.String() }

// Close ends all watches, and deletes a temporary cache. Close snapshots first.
func (s *Source) Close() error {
	s.mu.Lock()
	watchers := s.watchers
	s.watchers, s.closed = nil, true
	s.mu.Unlock()
	for w := range watchers {
		w.Stop()
	}
	if err := s.origin.Close(); err != nil {
		return cannot("close "+s.String(), err)
	}
	return nil
}

func (s *Source) activeWatchers() ([]*watch.Watcher, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closed {
		return nil, fs.ErrClosed
	}
	watchers := make([]*watch.Watcher, 0, len(s.watchers))
	for w := range s.watchers {
		watchers = append(watchers, w)
	}
	return watchers, nil
}
