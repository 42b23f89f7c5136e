package remote

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/go-git/go-git/v5/plumbing"
	"github.com/go-git/go-git/v5/plumbing/protocol/packp"
	"github.com/go-git/go-git/v5/plumbing/protocol/packp/capability"

	"github.com/reconcile/reconcile/gitsource/internal/objects"
)

// Fork compares the histories of two refs, to a depth unless that is 0. They are
// fetched into a temporary folder, so that the cache stays small.
func (m *Mirror) Fork(ctx context.Context, base, head string, depth int) (objects.Fork, error) {
	dir, err := os.MkdirTemp("", "gitsource-history-")
	if err != nil {
		return objects.Fork{}, err
	}
	defer os.RemoveAll(dir)
	h := histories{Mirror: m, refs: []string{base, head}, depth: depth, dir: dir}
	if err := m.exchange(ctx, h.download); err != nil {
		return objects.Fork{}, err
	}
	return h.compare(ctx)
}

// histories is one call of Fork.
type histories struct {
	*Mirror
	refs  []string
	depth int
	dir   string

	targets []target // of refs
}

func (h *histories) download(ctx context.Context, s session, refs *packp.AdvRefs) error {
	req, err := h.request(refs)
	if err != nil {
		return err
	}
	pack, err := requestPack(ctx, s, req)
	if err != nil {
		return err
	}
	if err := os.Mkdir(filepath.Join(h.dir, "pack"), 0o700); err != nil {
		return err
	}
	_, _, err = receive(ctx, pack, filepath.Join(h.dir, "pack", "history"))
	return err
}

// request leaves out the content of files where the server allows that.
func (h *histories) request(refs *packp.AdvRefs) (*packp.UploadPackRequest, error) {
	var wants []plumbing.Hash
	for _, ref := range h.refs {
		t, err := findTarget(refs, ref)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", ref, err)
		}
		h.targets = append(h.targets, t)
		wants = append(wants, t.wants...)
	}
	req, err := h.newRequest(refs.Capabilities, wants, h.depth)
	if err != nil || !refs.Capabilities.Supports(capability.Filter) {
		return req, err
	}
	req.Filter = packp.FilterBlobNone() // Some hosts allow no other.
	return req, req.Capabilities.Set(capability.Filter)
}

func (h *histories) compare(ctx context.Context) (objects.Fork, error) {
	db, err := objects.Open(h.dir)
	if err != nil {
		return objects.Fork{}, err
	}
	defer db.Close()
	var tips []objects.Tip
	for i, t := range h.targets {
		tip, err := t.find(db)
		if errors.Is(err, errNoSuchRef) && h.depth > 0 {
			return objects.Fork{MergeBaseInDoubt: true, ContainedInDoubt: true}, nil // It may lie deeper.
		}
		if err != nil {
			return objects.Fork{}, fmt.Errorf("%s: %w", h.refs[i], err)
		}
		tips = append(tips, tip)
	}
	// The remote itself may be shallow.
	fork, err := objects.FindFork(ctx, objects.FromDB(db, true), tips[0].Commit.Hash, tips[1].Commit.Hash)
	fork.Base = tips[0]
	return fork, err
}
