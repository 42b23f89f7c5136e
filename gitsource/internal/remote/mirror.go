// Package remote fetches single commits over HTTP and SSH into a disposable cache.
//
// The cache is a few packs and has no refs, so no ref can be stale or broken:
// the remote is asked each time what a name stands for.
package remote

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"sync/atomic"
	"time"

	"github.com/go-git/go-git/v5/plumbing"
	"github.com/go-git/go-git/v5/plumbing/object"
	"github.com/go-git/go-git/v5/plumbing/protocol/packp"

	"github.com/reconcile/reconcile/gitsource/internal/odb"
)

// ErrNoSuchRef reports a ref that the remote does not have.
var ErrNoSuchRef = errors.New("the remote has no such branch, tag or commit")

// errIncremental reports that adding to the cache failed, where starting over may not.
var errIncremental = errors.New("cannot add to the cache")

// Config is the part of gitsource.Options that concerns remotes.
type Config struct {
	URL, CacheDir                      string
	Timeout                            time.Duration
	Username, Token, TokenFile, CAFile string
	SSHKeyFile, KnownHostsFile         string
}

// A Mirror is a remote repository and its cache. It is safe for concurrent use.
type Mirror struct {
	config   Config
	endpoint *endpoint
	distrust atomic.Bool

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
func (m *Mirror) Fetch(ctx context.Context, ref string) (*odb.DB, *object.Commit, error) {
	select {
	case m.turn <- struct{}{}:
		defer func() { <-m.turn }()
	case <-ctx.Done():
		return nil, nil, ctx.Err()
	}
	unlock, err := m.openCache(ctx)
	if err != nil {
		return nil, nil, fmt.Errorf("cache: %w", err)
	}
	defer unlock()

	f := fetch{Mirror: m, ref: ref, state: m.cache.load(m.distrust.Swap(false))}
	if plumbing.IsHash(ref) && f.findCached(ctx, ref) {
		return f.db, f.commit, nil
	}
	err = m.exchange(ctx, f.run)
	if errors.Is(err, errIncremental) {
		f.state = nil
		err = m.exchange(ctx, f.run)
	}
	return f.db, f.commit, err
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

// A fetch is one call of Fetch.
type fetch struct {
	*Mirror
	ref   string
	state *cacheState // nil if the cache is not to be used

	db     *odb.DB
	commit *object.Commit
}

func (f *fetch) run(ctx context.Context, s session, refs *packp.AdvRefs) error {
	t, err := findTarget(refs, f.ref)
	if err != nil || f.findCached(ctx, t.name) {
		return err
	}
	if f.state == nil || t.search || f.endpoint.isAzure() || f.cache.isFull(f.state) {
		return f.download(ctx, s, refs, t, nil)
	}
	if err := f.download(ctx, s, refs, t, f.state); err != nil {
		return errIncremental
	}
	return nil
}

func (f *fetch) findCached(ctx context.Context, name string) bool {
	return f.state != nil && f.open(ctx, name, f.state.Tip) == nil
}

// download adds a pack to the cache described by have, or if that is nil, replaces the cache.
func (f *fetch) download(ctx context.Context, s session, refs *packp.AdvRefs, t target, have *cacheState) error {
	req, err := f.newRequest(refs.Capabilities, t, have)
	if err != nil {
		return err
	}
	pack, err := requestPack(ctx, s, req)
	if err != nil {
		return err
	}
	if have != nil {
		// After a force-push the server may send all of history. Cut that short:
		// the broken pack then leads to a fetch of the commit alone.
		const slack = 64 << 10
		pack = io.LimitReader(pack, have.FirstPack+slack)
	}
	size, err := f.cache.store(ctx, pack, have == nil)
	if err != nil {
		return err
	}
	if err := f.open(ctx, t.name, ""); err != nil {
		return err
	}
	state := cacheState{Tip: f.commit.Hash.String(), FirstPack: size}
	if have != nil {
		state.Shallow, state.FirstPack = have.Shallow, have.FirstPack
	} else if !req.Depth.IsZero() {
		state.Shallow = state.Tip
	}
	if err := f.cache.save(state); err != nil {
		return errors.Join(err, f.db.Close())
	}
	return nil
}

// open sets f.db and f.commit if the cache has the named commit in full, which
// it takes on trust for the commit whose ID is complete.
func (f *fetch) open(ctx context.Context, name, complete string) error {
	db, err := odb.Open(f.cache.objectsDir())
	if err != nil {
		return err
	}
	commit, err := db.FindCommit(name)
	if err == nil && commit == nil {
		err = ErrNoSuchRef
	}
	if err == nil && commit.Hash.String() != complete {
		err = checkComplete(ctx, db, commit)
	}
	if err != nil {
		return errors.Join(err, db.Close())
	}
	f.db, f.commit = db, commit
	return nil
}

func checkComplete(ctx context.Context, db *odb.DB, c *object.Commit) error {
	var missing error
	err := db.Walk(ctx, c.TreeHash, func(e odb.TreeEntry) {
		if missing == nil && e.Mode != fs.ModeIrregular && !db.Has(e.ID) {
			missing = fmt.Errorf("the server did not send %q", e.Name)
		}
	})
	if err = errors.Join(err, missing); err != nil {
		return fmt.Errorf("commit %s: %w", c.Hash, err)
	}
	return nil
}
