package main

import (
	"cmp"
	"os"
	"path/filepath"
	"slices"

	"golang.org/x/term"

	"github.com/reconcile/reconcile/reconcile"
)

// hint points out, on stderr, the slips in how a pass was run that its result
// cannot show.
func (a *app) hint(w *workspace, r *reconcile.Result, dryRun bool) {
	loads := slices.ContainsFunc(r.Steps, func(s reconcile.Step) bool { return s.Action != reconcile.Repair && s.Action != reconcile.Forget })
	if r.Outcome == reconcile.Applied && loads && w.engine.Loader == nil && exists(a.loaderDir()) {
		note("Warning: earlier passes in %s ran a loader and this one had none, so its steps did not reach the platform. Was --config left out?", a.cfg.Dir)
	}
	if r.Outcome == reconcile.Invalid && w.source.Dir() != "" {
		if above := policyAbove(w.source.Dir()); above != "" {
			note("The reconcile.toml in %s was not read; run there, or give it as --repo.", above)
		}
	}
	watched := term.IsTerminal(int(os.Stdout.Fd())) || term.IsTerminal(int(os.Stderr.Fd()))
	checkout := r.Commit != "" && w.source.Dir() != "" && cmp.Or(a.cfg.Source.Ref, "HEAD") == "HEAD"
	if watched && checkout && (dryRun || r.Outcome == reconcile.Unchanged) {
		note("Uncommitted edits are not read; add --worktree to check them.")
	}
}

// policyAbove returns the nearest folder of the checkout that has a policy, if
// dir has none.
func policyAbove(dir string) string {
	for folder := dir; !exists(filepath.Join(dir, "reconcile.toml")); {
		parent := filepath.Dir(folder)
		if parent == folder || exists(filepath.Join(folder, ".git")) {
			break
		}
		if folder = parent; exists(filepath.Join(folder, "reconcile.toml")) {
			return folder
		}
	}
	return ""
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}
