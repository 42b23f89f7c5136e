// Package record keeps the record of passes: how the last one went, and the history.
// What is installed never depends on it.
package record

import (
	"slices"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/reconcile/reconcile/reconcile/api"
	"github.com/reconcile/reconcile/reconcile/shell"
	"github.com/reconcile/reconcile/state"
)

// A Pass is what there is to record of one.
type Pass struct {
	api.Target
	Commit, Subject, Author string
	Outcome                 api.Outcome
	// Steps has the Completed ones first.
	Steps       []api.Step
	Completed   int
	Finished    bool
	Losses      []api.Loss
	Waiting     []api.Waiting
	Diagnostics []api.Diagnostic
	// Plan is the plan's ID. Needs is what an approval of it must say, if a guard
	// holds it, and Approve the command that gives that, until it has been given.
	Plan    string
	Needs   state.Grant
	Approve string
	// Created are the new or changed packages of an invalid commit.
	Created []string
	Drifted []string
	// Before is the state that the pass started from, or nil.
	Before *state.View
}

// An attempt is the note that a pass leaves of itself.
type attempt struct {
	Time time.Time `json:"time"`
	api.Target
	Commit      string           `json:"commit"`
	Subject     string           `json:"subject"`
	Author      string           `json:"author"`
	Outcome     api.Outcome      `json:"outcome"`
	Diagnostics []api.Diagnostic `json:"diagnostics"`
	Waiting     []api.Waiting    `json:"waiting"`
	// Remaining are the steps that were not done.
	Remaining []api.Step `json:"remaining"`
	Losses    []api.Loss `json:"losses"`
	Created   []string   `json:"created"`
	Drifted   []string   `json:"drifted"`
	Plan      string     `json:"plan"`
	Approve   string     `json:"approve"`
	// HeldPlan and Holds are what an approval must name.
	HeldPlan string   `json:"heldPlan"`
	Holds    []string `json:"holds"`
	// Earlier are the commits before this one that led to the same plan.
	Earlier []string `json:"earlier"`
	// Applied is the last commit that succeeded, and AppliedSubject its subject.
	Applied        string `json:"applied"`
	AppliedSubject string `json:"appliedSubject"`
	// HadState shows, if the state file is lost, that there was one.
	HadState bool `json:"hadState"`
	// Revision is the highest one that was installed before the pass.
	Revision uint64 `json:"revision"`
	// Retried are the packages with an unfinished step before the pass, which may
	// finish with a lower revision than that.
	Retried []string `json:"retried"`
}

// newAttempt notes a pass, and carries over what it must from the last, which may be nil.
func newAttempt(p *Pass, last *attempt) *attempt {
	a := &attempt{Time: time.Now().UTC().Truncate(time.Second), Target: p.Target, Commit: p.Commit, Subject: p.Subject, Author: p.Author,
		Outcome: p.Outcome, Diagnostics: p.Diagnostics, Waiting: p.Waiting, Remaining: p.Steps[p.Completed:], Created: p.Created, Drifted: p.Drifted,
		Plan: p.Plan, Approve: p.Approve, HeldPlan: p.Needs.Plan, Holds: p.Needs.Holds}
	a.Losses = lossesOf(a.Remaining, p.Losses)
	a.HadState = p.Completed > 0 || p.Before != nil && p.Before.Fingerprint != ""
	if last != nil {
		a.HadState = a.HadState || last.HadState
		a.Applied, a.AppliedSubject = last.Applied, last.AppliedSubject
	}
	if last != nil && a.HeldPlan != "" && a.Plan == last.Plan {
		const most = 20
		a.Earlier = slices.DeleteFunc(append(slices.Clone(last.Earlier), last.Commit), func(commit string) bool { return commit == a.Commit })
		a.Earlier = a.Earlier[max(0, len(a.Earlier)-most):]
	}
	if a.succeeded() {
		a.Applied, a.AppliedSubject, a.Plan, a.Losses = a.Commit, a.Subject, "", []api.Loss{}
	} else if p.Before != nil {
		a.noteRevisions(p.Before)
	}
	return a
}

func (a *attempt) noteRevisions(before *state.View) {
	for _, old := range before.Packages {
		a.Revision = max(a.Revision, old.Revision)
		if old.Pending != nil {
			a.Retried = append(a.Retried, old.Pending.Key)
		}
	}
	slices.Sort(a.Retried)
}

// lossesOf returns the losses of some steps, and those that no step causes.
func lossesOf(steps []api.Step, losses []api.Loss) []api.Loss {
	among := map[string]bool{"": true}
	for _, s := range steps {
		among[s.Package] = true
	}
	return slices.DeleteFunc(append([]api.Loss{}, losses...), func(l api.Loss) bool { return !among[l.Step] })
}

func (a *attempt) succeeded() bool { return a.Outcome == api.Applied || a.Outcome == api.Unchanged }

// repeats reports whether a tells nothing that before did not.
func (a *attempt) repeats(before *attempt) bool {
	if before == nil || a.Commit != before.Commit || !slices.Equal(a.Drifted, before.Drifted) {
		return false
	}
	if a.Outcome == api.Unchanged {
		return before.succeeded()
	}
	sameFault := func(x, y api.Diagnostic) bool { return x.Code == y.Code && x.Package == y.Package }
	samePlan := a.HeldPlan == before.HeldPlan && a.Plan == before.Plan && len(a.Remaining) == len(before.Remaining)
	return a.Outcome == before.Outcome && a.Outcome != api.Applied && samePlan && slices.EqualFunc(a.Diagnostics, before.Diagnostics, sameFault)
}

// split returns the steps that were done since the note was written, and the rest.
func (a *attempt) split(view *state.View) (done, left []api.Step) {
	left = []api.Step{}
	if a.Outcome != api.Planned {
		return nil, append(left, a.Remaining...)
	}
	lastDone := -1
	for i, s := range a.Remaining {
		if a.isDone(s, view.Packages[s.Package]) {
			lastDone = i
		}
	}
	for i, s := range a.Remaining {
		// A repair leaves no trace, but steps are done in order.
		if s.Action == api.Repair && i < lastDone || a.isDone(s, view.Packages[s.Package]) {
			done = append(done, s)
		} else {
			left = append(left, s)
		}
	}
	return done, left
}

func (a *attempt) isDone(s api.Step, r *state.Record) bool {
	isNewer := r != nil && r.Pending == nil && (r.Revision > a.Revision || slices.Contains(a.Retried, s.Package))
	switch s.Action {
	case api.Repair:
		return false
	case api.Remove, api.Forget:
		return r == nil || isNewer || r.Pending != nil && r.Pending.Sent
	default:
		return isNewer
	}
}

func loadAttempt(dir state.Dir) *attempt {
	a := blankAttempt()
	if json.Unmarshal(dir.Note(state.LastAttempt), a) != nil || a.Outcome == "" {
		return nil
	}
	if a.Plan == "" && a.isHeld() { // In format 1, a plan's ID was where it leads.
		a.Plan, a.Approve = a.HeldPlan, shell.Command("reconcile approve", "", a.HeldPlan)
	}
	return a
}

func blankAttempt() *attempt {
	return &attempt{Diagnostics: []api.Diagnostic{}, Waiting: []api.Waiting{}}
}

func save[T any](store *state.Store, note state.Note, v T) error {
	data, err := encode(v)
	if err != nil {
		return err
	}
	return store.SetNote(note, data)
}

// Notes quote file names and loader output, which need not be UTF-8.
func encode[T any](v T) ([]byte, error) { return json.Marshal(v, jsontext.AllowInvalidUTF8(true)) }
