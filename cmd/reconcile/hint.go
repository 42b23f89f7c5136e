package main

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"

	"golang.org/x/term"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/smallfile"
	"github.com/reconcile/reconcile/cmd/reconcile/internal/starter"
	"github.com/reconcile/reconcile/reconcile"
	"github.com/reconcile/reconcile/reconcile/plaintext"
)

// hint points out, on stderr, the slips in how a pass was run that its result
// cannot show.
func (a *app) hint(w *workspace, r *reconcile.Result, dryRun bool) {
	dir := w.source.Dir()
	if dir == "" {
		return
	}
	above := policyAbove(dir)
	if above != "" && !exists(filepath.Join(dir, starter.FileName)) {
		note("Warning: The reconcile.toml in %s was not read; run there, or give it as --repo.", above)
	}
	readsHead := r.Commit != "" && cmp.Or(a.cfg.Source.Ref, "HEAD") == "HEAD"
	watched := term.IsTerminal(int(os.Stdout.Fd())) || term.IsTerminal(int(os.Stderr.Fd()))
	stopped := r.Outcome == reconcile.Invalid || r.Outcome == reconcile.Held
	switch {
	case !readsHead:
	case stopped && w.policyIsUncommitted():
		note("The reconcile.toml in %s is not committed as it stands, so that was not read; commit it, or add --worktree.", dir)
	case watched && (dryRun || r.Outcome == reconcile.Unchanged):
		note("Uncommitted edits are not read; add --worktree to check them.")
	}
}

// policyIsUncommitted reports whether the checkout has a policy that the commit
// lacks, or has with other content. In doubt it says no.
func (w *workspace) policyIsUncommitted() bool {
	onDisk, err := smallfile.Read(filepath.Join(w.source.Dir(), starter.FileName), plaintext.MaxTOMLSize)
	if err != nil {
		return false
	}
	committed, err := w.committedPolicy(context.Background())
	// Git may have changed the line ends.
	return err == nil && !slices.EqualFunc(bytes.Fields(onDisk), bytes.Fields(committed), bytes.Equal)
}

// committedPolicy returns nothing if the commit has none.
func (w *workspace) committedPolicy(ctx context.Context) ([]byte, error) {
	snapshot, err := w.source.Snapshot(ctx)
	if err != nil {
		return nil, err
	}
	defer snapshot.Close()
	text, err := snapshot.ReadAbove(path.Join(snapshot.Prefix(), starter.FileName))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	return text, err
}

// policyAbove returns the nearest folder above dir that has a policy, as far up
// as the root of the checkout, or "".
func policyAbove(dir string) string {
	for !exists(filepath.Join(dir, ".git")) && dir != filepath.Dir(dir) {
		dir = filepath.Dir(dir)
		if exists(filepath.Join(dir, starter.FileName)) {
			return dir
		}
	}
	return ""
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}
