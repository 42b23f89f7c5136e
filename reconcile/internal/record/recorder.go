package record

import (
	"errors"
	"slices"
	"time"

	"github.com/reconcile/reconcile/reconcile/api"
	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/state"
)

// A Recorder records the passes of one engine. The zero Recorder is ready to use.
type Recorder struct {
	// last is the attempt that it recorded most recently.
	last *attempt
}

// Recover puts a pass that announced itself and never ended in the history, with
// how far it came. A failure here will show when the next pass is recorded.
func Recover(store *state.Store) {
	a := loadAttempt(store.Dir)
	if a == nil || a.Outcome != api.Planned {
		return
	}
	view, err := store.View()
	if err != nil {
		return
	}
	done, left := a.split(view)
	a.Outcome, a.Remaining = api.Failed, left
	a.Diagnostics = []api.Diagnostic{{Code: string(diag.PassFailed), Severity: api.SeverityError,
		Message: "cannot tell how the pass ended: it was killed, or could not write its result"}}
	killed := &Pass{Commit: a.Commit, Subject: a.Subject, Author: a.Author, Outcome: a.Outcome, Plan: a.Plan,
		Steps: slices.Concat(done, left), Completed: len(done), Losses: a.Losses, Diagnostics: a.Diagnostics}
	if appendHistory(store, a.Time, killed) == nil {
		a.Losses = lossesOf(left, a.Losses)
		_ = save(store, state.LastAttempt, a)
	}
}

// Announce lets status show the queue while a loader is at work, or after it is killed.
func (r *Recorder) Announce(store *state.Store, p *Pass) error {
	saved := loadAttempt(store.Dir)
	r.last = saved
	if saved != nil && saved.Outcome == api.Planned {
		r.last = nil
	}
	return save(store, state.LastAttempt, newAttempt(p, saved))
}

// Record notes a pass that has ended. It goes in the history if it did or found
// something new.
func (r *Recorder) Record(store *state.Store, p *Pass) (err error) {
	saved := loadAttempt(store.Dir)
	a, before := newAttempt(p, saved), saved
	if saved != nil && saved.Outcome == api.Planned {
		before = r.last // saved is this pass's own announcement
	}
	switch {
	case !a.repeats(before) || p.Completed > 0 || p.Finished:
		err = appendHistory(store, time.Now().UTC(), p)
	case r.last != nil && a.Outcome == api.Unchanged:
		// A poll that finds nothing to do leaves the last real pass on show.
		a.Time, a.Outcome = before.Time, before.Outcome
	default:
		a.Time = before.Time
	}
	r.last = a
	return errors.Join(err, save(store, state.LastAttempt, a))
}
