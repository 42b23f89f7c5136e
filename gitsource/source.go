package gitsource

import (
	"context"
	"io/fs"
	"sync"

	"github.com/reconcile/reconcile/gitsource/internal/remote"
)

// A Source is a place that snapshots are taken of. It is safe for concurrent use.
type Source struct {
	origin origin

	mu       sync.Mutex
	watchers map[*watcher]bool
	closed   bool
}

// An origin is a local or a remote place.
type origin interface {
	String() string
	dir() string
	snapshot(ctx context.Context) (*Snapshot, error)
	// watchPlan says what to watch now. It is nil if there is nothing to watch.
	watchPlan(ctx context.Context) watchPlan
	close() error
}

// New checks the options, and finds the repository if it is local. It uses no
// network and writes nothing.
func New(opts Options) (*Source, error) {
	opts, err := opts.normalize()
	if err != nil {
		return nil, err
	}
	s := &Source{watchers: map[*watcher]bool{}}
	if remote.IsURL(opts.Repo) {
		s.origin, err = newRemoteOrigin(opts)
	} else {
		s.origin, err = newLocalOrigin(opts)
	}
	if err != nil {
		return nil, err
	}
	return s, nil
}

// Snapshot returns the source as it is now, fetching first if it is remote.
// Nothing is carried over from earlier snapshots. The caller must close the result.
//
// The error matches [ErrRefNotFound] if the ref names no commit, and is a
// [*SignatureError] if a required signature is lacking.
func (s *Source) Snapshot(ctx context.Context) (*Snapshot, error) {
	watchers, err := s.activeWatchers()
	if err == nil {
		err = ctx.Err()
	}
	if err != nil {
		return nil, cannot("read "+s.String(), err)
	}
	// Arm before reading: a change then shows in the snapshot, or causes a wake.
	for _, w := range watchers {
		_ = w.arm(ctx) // The caller's polling covers what cannot be watched.
	}
	return s.origin.snapshot(ctx)
}

// Dir returns the absolute path of the package folder, which need not exist.
// It is "" for a remote or bare repository.
func (s *Source) Dir() string { return s.origin.dir() }

// String returns the repository's path or URL, without credentials.
func (s *Source) String() string { return s.origin.String() }

// Close ends all watches, and deletes a temporary cache. Close snapshots first.
func (s *Source) Close() error {
	s.mu.Lock()
	watchers := s.watchers
	s.watchers, s.closed = nil, true
	s.mu.Unlock()
	for w := range watchers {
		w.stop()
	}
	if err := s.origin.close(); err != nil {
		return cannot("close "+s.String(), err)
	}
	return nil
}

func (s *Source) activeWatchers() ([]*watcher, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closed {
		return nil, fs.ErrClosed
	}
	watchers := make([]*watcher, 0, len(s.watchers))
	for w := range s.watchers {
		watchers = append(watchers, w)
	}
	return watchers, nil
}
