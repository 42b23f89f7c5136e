package remote

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"

	"github.com/go-git/go-git/v5/plumbing"
	"github.com/go-git/go-git/v5/plumbing/object"
	"github.com/go-git/go-git/v5/plumbing/protocol/packp"
	"github.com/go-git/go-git/v5/plumbing/protocol/packp/capability"

	"github.com/reconcile/reconcile/gitsource/internal/objects"
)

// errIncremental reports that adding to the cache failed, where starting over may not.
var errIncremental = errors.New("cannot add to the cache")

// A fetch is one call of Fetch.
type fetch struct {
	*Mirror
	ref   string
	state *cacheState // nil if the cache is not to be used

	db  *objects.DB
	tip objects.Tip
}

func (f *fetch) run(ctx context.Context, s session, refs *packp.AdvRefs) error {
	t, err := findTarget(refs, f.ref)
	if err != nil || f.findCached(ctx, t) {
		return err
	}
	if f.state == nil || t.search || f.endpoint.isAzure() || f.cache.isFull(f.state) {
		return f.download(ctx, s, refs, t, nil)
	}
	return f.addToCache(ctx, s, refs, t)
}

// addToCache asks for a fresh start if it fails, but never at once after a refusal.
func (f *fetch) addToCache(ctx context.Context, s session, refs *packp.AdvRefs, t target) error {
	err := f.download(ctx, s, refs, t, f.state)
	r, refused := errors.AsType[*refusal](err)
	switch {
	case err == nil:
		return nil
	case !refused:
		return errIncremental
	case r.mayBeAboutTheRequest():
		_ = f.cache.forget() // so that the next one differs
	}
	return r
}

func (f *fetch) findCached(ctx context.Context, t target) bool {
	return f.state != nil && f.open(ctx, t, f.state.Tip) == nil
}

// download adds a pack to the cache described by have, or if that is nil, replaces the cache.
func (f *fetch) download(ctx context.Context, s session, refs *packp.AdvRefs, t target, have *cacheState) error {
	req, err := f.request(refs.Capabilities, t, have)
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
	if err := f.open(ctx, t, ""); err != nil {
		return err
	}
	state := cacheState{Tip: f.tip.Commit.Hash.String(), FirstPack: size}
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

// request asks for what t adds to have, or if have is nil, for t without its history.
//
// The second kind of request is not used throughout because, asked for a depth
// and not for a thin pack, Git sends every file again.
func (f *fetch) request(offered *capability.List, t target, have *cacheState) (*packp.UploadPackRequest, error) {
	if have == nil && !t.search {
		return f.newRequest(offered, t.wants, 1)
	}
	req, err := f.newRequest(offered, t.wants, 0)
	if have != nil {
		req.Haves = []plumbing.Hash{plumbing.NewHash(have.Tip)}
		if have.Shallow != "" {
			req.Shallows = []plumbing.Hash{plumbing.NewHash(have.Shallow)}
		}
	}
	return req, err
}

// open sets f.db and f.tip if the cache has the commit of t in full, which
// it takes on trust for the commit whose ID is complete.
func (f *fetch) open(ctx context.Context, t target, complete string) error {
	db, err := objects.Open(f.cache.objectsDir())
	if err != nil {
		return err
	}
	tip, err := t.find(db)
	if err == nil && tip.Commit.Hash.String() != complete {
		err = checkComplete(ctx, db, tip.Commit)
	}
	if err != nil {
		return errors.Join(err, db.Close())
	}
	f.db, f.tip = db, tip
	return nil
}

func checkComplete(ctx context.Context, db *objects.DB, c *object.Commit) error {
	var missing error
	err := db.Walk(ctx, c.TreeHash, func(e objects.TreeEntry) {
		if missing == nil && e.Mode != fs.ModeIrregular && !db.Has(e.ID) {
			missing = fmt.Errorf("the server did not send %q", e.Name)
		}
	})
	if err = errors.Join(err, missing); err != nil {
		return fmt.Errorf("commit %s: %w", c.Hash, err)
	}
	return nil
}
