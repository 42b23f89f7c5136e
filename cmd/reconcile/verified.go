package main

import (
	"encoding/json"

	"github.com/reconcile/reconcile/gitsource"
	"github.com/reconcile/reconcile/reconcile"
	"github.com/reconcile/reconcile/state"
)

const verifiedFile state.Note = "verified.json"

// A verifiedNote remembers when the signature of the applied commit was found
// good, so that a key which expires later does not stop drift repair. Without
// the note, the commit is judged by today's clock.
type verifiedNote struct {
	dir   state.Dir
	store *state.Store // nil where nothing may be written
}

func (n verifiedNote) read() gitsource.Verification {
	var v gitsource.Verification
	if json.Unmarshal(n.dir.Note(verifiedFile), &v) != nil {
		return gitsource.Verification{}
	}
	return v
}

// update follows a pass that left its commit applied in full. A commit that
// needed no signature clears the note.
func (n verifiedNote) update(s *gitsource.Snapshot, result *reconcile.Result) {
	succeeded := result != nil && (result.Outcome == reconcile.Applied || result.Outcome == reconcile.Unchanged)
	if !succeeded || n.store == nil || s.Verification() == n.read() {
		return
	}
	// An adoption succeeds even if it leaves some of the commit to be applied.
	if view, err := n.store.View(); err != nil || view.Commit != s.Commit() {
		return
	}
	if data, err := json.Marshal(s.Verification()); err == nil {
		_ = n.store.SetNote(verifiedFile, data) // The next pass tries again.
	}
}
