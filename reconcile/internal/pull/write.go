package pull

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"

	"github.com/reconcile/reconcile/reconcile/api"
	"github.com/reconcile/reconcile/reconcile/internal/likeness"
	"github.com/reconcile/reconcile/reconcile/internal/rewrite"
)

// write prepares every update before it makes any, so that a full disk or a signal
// leaves all the packages as they were.
func (p *pull) write(ctx context.Context) error {
	rewrite.Sweep(p.Tree.Root())
	if len(p.updates) == 0 {
		return nil
	}
	stage, err := rewrite.NewStage(p.Tree.Root())
	if err != nil {
		return fmt.Errorf("cannot write in the work tree: %w", err)
	}
	defer stage.Close()
	edits := make([]*rewrite.Edit, len(p.updates))
	for i, u := range p.updates {
		p.Progress("writing "+u.key, i+1, len(edits))
		if edits[i], err = stage.Prepare(ctx, p.filesOf(u)); err != nil {
			return err
		}
	}
	// Look again: somebody may have saved a file in the meantime.
	if err := cmp.Or(p.checkWay(ctx), ctx.Err()); err != nil || p.isRefused() {
		return err
	}
	for i, edit := range edits {
		if err := edit.Commit(); err != nil {
			return fmt.Errorf("cannot write %s: %w", p.fromRoot(p.updates[i].home), err)
		}
		p.Completed++
	}
	return nil
}

func (p *pull) filesOf(u *update) (files []rewrite.File) {
	inTurn := func(a, b likeness.Change) int { return cmp.Compare(turnOf(a), turnOf(b)) }
	for _, c := range slices.SortedStableFunc(slices.Values(u.changes), inTurn) {
		f := rewrite.File{Path: p.fromRoot(u.pathOf(c))}
		if c.From != nil {
			theirs, ours := u.export.OnDisk(c.From.Path), p.onDisk(u.pathOf(c))
			f.Write = func(w io.Writer) error { return copyBytes(w, theirs) }
			if keepsOurForm := c.Change == api.AssetUpdated && !c.From.IsHashed; keepsOurForm {
				f.Write = func(w io.Writer) error { return copyInFormOf(w, theirs, ours) }
			}
		}
		files = append(files, f)
	}
	return files
}

// turnOf orders the changes of a package. A new date comes first: where a kill can
// come between two files, the next pull would not see a date alone as a difference.
func turnOf(c likeness.Change) int {
	switch {
	case c.Change == api.AssetUpdated && c.From.Stamp != "":
		return 0
	case c.Change == api.AssetDeleted:
		return 1
	}
	return 2
}
