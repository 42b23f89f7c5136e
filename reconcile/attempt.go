package reconcile

import (
	"errors"
	"reflect"
	"slices"
	"time"

	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/state"
)

// An attempt is the note that a pass leaves of itself.
type attempt struct {
	Time        time.Time    `json:"time"`
	Commit      string       `json:"commit"`
	Outcome     Outcome      `json:"outcome"`
	Diagnostics []Diagnostic `json:"diagnostics"`
	Waiting     []Waiting    `json:"waiting"`
	// Remaining are the steps that were not done.
	Remaining []Step `json:"remaining"`
	// Created are the new or changed packages of an invalid commit.
	Created []string `json:"created"`
	// HeldPlan is what an approval must name.
	HeldPlan string `json:"heldPlan"`
	// Revision is the highest one that was installed before the pass.
	Revision uint64 `json:"revision"`
	// Retried are the packages with an unfinished step before the pass, which may
	// finish with a lower revision than that.
	Retried []string `json:"retried"`
}

func (p pass) attempt() *attempt {
	r := p.result
	a := &attempt{Time: time.Now().UTC().Truncate(time.Second), Commit: r.Commit, Outcome: r.Outcome,
		Diagnostics: r.Diagnostics, Waiting: r.Waiting, Remaining: r.Steps[r.Completed:], Created: []string{}, Retried: []string{}, HeldPlan: p.heldID}
	if p.plan == nil {
		return a
	}
	for _, old := range p.from.records {
		if a.Revision = max(a.Revision, old.Revision); old.Pending != nil {
			a.Retried = append(a.Retried, old.Pending.Key)
		}
	}
	slices.Sort(a.Retried)
	if r.Outcome == Invalid {
		for _, n := range p.order {
			if old := p.from.records[n.Key]; old == nil || old.Digest != n.Pkg.Digest {
				a.Created = append(a.Created, n.Key)
			}
		}
	}
	return a
}

// stillToDo returns the remaining steps, less those done since the note was written.
func (a *attempt) stillToDo(view *state.View) []Step {
	done := 0
	for i, s := range a.Remaining {
		r := view.Packages[s.Package]
		switch s.Action {
		case Repair: // leaves no trace, but steps are done in order
		case Remove, Forget:
			if r == nil {
				done = i + 1
			}
		default:
			if r != nil && r.Pending == nil && (r.Revision > a.Revision || slices.Contains(a.Retried, s.Package)) {
				done = i + 1
			}
		}
	}
	return a.Remaining[done:]
}

func (a *attempt) succeeded() bool { return a.Outcome == Applied || a.Outcome == Unchanged }

// repeats reports whether a tells nothing that before did not.
func (a *attempt) repeats(before *attempt) bool {
	if before == nil || a.Commit != before.Commit {
		return false
	}
	if a.Outcome == Unchanged {
		return before.succeeded()
	}
	return a.Outcome == before.Outcome && a.Outcome != Applied && a.HeldPlan == before.HeldPlan && len(a.Remaining) == len(before.Remaining) &&
		slices.EqualFunc(a.Diagnostics, before.Diagnostics, func(x, y Diagnostic) bool { return x.Code == y.Code && x.Package == y.Package })
}

func loadAttempt(dir state.Dir) *attempt {
	a := blankAttempt()
	if decodeNote(dir.Note(state.LastAttempt), a) != nil || a.Outcome == "" {
		return nil
	}
	return a
}

func blankAttempt() *attempt {
	return &attempt{Diagnostics: []Diagnostic{}, Waiting: []Waiting{}, Remaining: []Step{}}
}

// recordKilled puts a pass that announced itself and never ended in the history,
// with how far it came. A failure here will show when this pass is recorded.
func recordKilled(store *state.Store) {
	a := loadAttempt(store.Dir)
	if a == nil || a.Outcome != Planned {
		return
	}
	view, err := store.View()
	if err != nil {
		return
	}
	r := Failure(a.Commit, errors.New("cannot tell how the pass ended: it was killed, or could not write its result"))
	r.Steps, a.Remaining = a.Remaining, a.stillToDo(view)
	r.Completed = len(r.Steps) - len(a.Remaining)
	if a.Outcome, a.Diagnostics = r.Outcome, r.Diagnostics; appendHistory(store, a.Time, r) == nil {
		_ = saveAttempt(store, a)
	}
}

func saveAttempt(store *state.Store, a *attempt) error {
	data, err := encodeNote(a)
	if err != nil {
		return err
	}
	return store.SetNote(state.LastAttempt, data)
}

// Record notes a result that did not come from [Engine.Apply], such as a
// [Failure] to fetch, for [ReadStatus] and [ReadHistory]. It returns r.
func (e *Engine) Record(store *state.Store, r *Result) *Result {
	recordKilled(store)
	return e.recordPass(store, pass{result: r})
}

func (e *Engine) recordPass(store *state.Store, p pass) *Result {
	a, saved := p.attempt(), loadAttempt(store.Dir)
	before := saved
	if saved != nil && saved.Outcome == Planned {
		before = e.last // saved is this pass's own announcement
	}
	var err error
	if !a.repeats(before) || p.result.Completed > 0 {
		err = appendHistory(store, a.Time, p.result)
	} else if a.Time = before.Time; e.last != nil && a.Outcome == Unchanged {
		// A poll that finds nothing to do leaves the last real pass on show.
		a.Outcome = before.Outcome
	}
	if e.last = a; !reflect.DeepEqual(a, saved) {
		err = errors.Join(err, saveAttempt(store, a))
	}
	if err != nil && p.result.Outcome != Failed {
		p.result.fail(diag.PassFailed, "", err)
	}
	return p.result
}

// ErrNothingHeld means that there is no plan to approve.
var ErrNothingHeld = errors.New("no plan is held by a guard")

// Approve lets the plan that the last pass held go past the guards, until it has
// finished, and returns its steps. Any other plan is guarded as before. It takes
// no lock: the next pass does the work.
func Approve(dir state.Dir) ([]Step, error) {
	a := loadAttempt(dir)
	if a == nil || a.HeldPlan == "" || a.succeeded() {
		return nil, ErrNothingHeld
	}
	return a.Remaining, dir.SetApproval(a.HeldPlan)
}
