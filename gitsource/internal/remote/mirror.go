// Package remote fetches single commits over HTTP and SSH into a disposable cache.
//
// The cache is a few packs and has no refs, so no ref can be stale or broken:
// the remote is asked each time what a name stands for.
package remote

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"sync/atomic"
	"time"

	"github.com/go-git/go-git/v5/plumbing"

	"github.com/reconcile/reconcile/gitsource/internal/objects"
)

// Config is the part of gitsource.Options that concerns remotes.
type Config struct {
	URL, CacheDir                      string
	Timeout                            time.Duration
	Username, Token, TokenFile, CAFile string
	Bearer                             bool
	SSHKeyFile, KnownHostsFile         string
}

// A Mirror is a remote repository and its cache. It is safe for concurrent use.
type Mirror struct {
	config   Config
	endpoint *endpoint
	distrust atomic.Bool
	// refused is the last refusal, which may come with a time to wait.
	refused atomic.Pointer[refusal]

	turn   chan struct{} // a lock on the fields below, that can be waited for with a context
	cache  *cache        // nil until the first fetch
	closed bool
}

// New checks the URL. It touches neither network nor disk.
func New(config Config) (*Mirror, error) {
	e, err := parseURL(config.URL)
	if err != nil {
		return nil, err
	}
	return &Mirror{config: config, endpoint: e, turn: make(chan struct{}, 1)}, nil
}

// String returns the URL without credentials.
func (m *Mirror) String() string { return m.endpoint.display }

// Distrust makes the next fetch check every byte of the cache.
func (m *Mirror) Distrust() { m.distrust.Store(true) }

// NotBefore returns the time until which the host last asked to be left alone, or zero.
func (m *Mirror) NotBefore() time.Time {
	if r := m.refused.Load(); r != nil {
		return r.retryAt
	}
	return time.Time{}
}

// Close waits for a fetch in progress, and deletes the cache if it is temporary.
func (m *Mirror) Close() error {
	m.turn <- struct{}{}
	defer func() { <-m.turn }()
	m.closed = true
	if m.cache == nil || m.config.CacheDir != "" {
		return nil
	}
	return os.RemoveAll(m.cache.dir)
}

// Fetch returns the commit that ref names on the remote, and a database that has
// all its trees and blobs, which the caller must close. It downloads only if the
// cache lacks the commit, and does not connect at all for a full ID that it has.
func (m *Mirror) Fetch(ctx context.Context, ref string) (*objects.DB, objects.Tip, error) {
	select {
	case m.turn <- struct{}{}:
		defer func() { <-m.turn }()
	case <-ctx.Done():
		return nil, objects.Tip{}, ctx.Err()
	}
	unlock, err := m.openCache(ctx)
	if err != nil {
		return nil, objects.Tip{}, fmt.Errorf("cache: %w", err)
	}
	defer unlock()

	f := fetch{Mirror: m, ref: ref, state: m.cache.load(m.distrust.Swap(false))}
	if plumbing.IsHash(ref) && f.findCached(ctx, target{name: ref}) {
		return f.db, f.tip, nil
	}
	err = m.exchange(ctx, f.run)
	if errors.Is(err, errIncremental) {
		f.state = nil
		err = m.exchange(ctx, f.run)
	}
	return f.db, f.tip, err
}

func (m *Mirror) openCache(ctx context.Context) (unlock func(), err error) {
	if m.closed {
		return nil, fs.ErrClosed
	}
	if m.cache == nil {
		dir := m.config.CacheDir
		if dir == "" {
			if dir, err = os.MkdirTemp("", "gitsource-cache-"); err != nil {
				return nil, err
			}
		}
		m.cache = &cache{dir: dir}
	}
	ctx, cancel := context.WithTimeout(ctx, m.config.Timeout)
	defer cancel()
	return m.cache.lock(ctx)
}
