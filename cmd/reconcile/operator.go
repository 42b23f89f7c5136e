package main

import (
	"cmp"
	"os"
	"os/user"

	"github.com/reconcile/reconcile/reconcile"
)

// operator names the person who runs a command, for the audit trail.
func operator() string {
	name := cmp.Or(os.Getenv("USER"), "unknown")
	if current, err := user.Current(); err == nil {
		name = current.Username
	}
	if behind := os.Getenv("SUDO_USER"); behind != "" && behind != name {
		return behind + " as " + name
	}
	return name
}

// recordAct notes an act that has been done. It stands even if the note fails.
func (a *app) recordAct(act reconcile.Act) {
	act.By = operator()
	if err := reconcile.RecordAct(a.dir(), act); err != nil {
		note("Warning: the history will not show this: %v", err)
	}
}

// describeTarget tells the engine what its source is, and how a command finds
// its data directory.
func (a *app) describeTarget(w *workspace) {
	w.engine.Repo, w.engine.Ref, w.engine.Path = w.source.String(), cmp.Or(a.cfg.Source.Ref, "HEAD"), a.cfg.Source.Path
	if a.worktree {
		w.engine.Ref = "the work tree"
	}
	w.engine.DirFlags = a.cfg.DirFlags()
}
