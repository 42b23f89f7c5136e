package reconcile

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"sync"

	"github.com/reconcile/reconcile/reconcile/internal/desired"
	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/patch"
	"github.com/reconcile/reconcile/reconcile/internal/resolve"
	"github.com/reconcile/reconcile/state"
)

// A pass is a plan with the verdict on it.
type pass struct {
	*plan
	result *Result
	// heldID is the ID of the plan if a guard holds it, even if it is approved.
	heldID string
}

// Plan is a dry run against a data directory. It takes no lock and writes nothing.
func (e *Engine) Plan(ctx context.Context, src Source, dir state.Dir) *Result {
	view, err := state.Read(dir)
	if err != nil {
		return Failure(src.Commit(), err)
	}
	result := e.planInstalled(ctx, src, view, func() (*state.Drift, error) {
		if !view.HasTree() {
			return nil, nil
		}
		drift, err := view.Drift()
		return &drift, err
	}).result
	if result.Outcome == Planned && dir.Suspended() {
		result.Diagnostics = append(result.Diagnostics, suspension(SeverityWarning))
	}
	return result
}

// Compare is a dry run against what base would install. An invalid base does not
// count against src: the guards then only warn, because they may be mistaken.
func (e *Engine) Compare(ctx context.Context, src, base Source) *Result {
	before, err := e.resolver.Resolve(ctx, base, e.options())
	if err != nil {
		return Failure(src.Commit(), err)
	}
	var notes diag.List
	from := imaginedBaseline(before)
	if from.doubtful {
		first := before.Faults[slices.IndexFunc(before.Faults, func(d diag.Diagnostic) bool { return d.Severity == diag.Error })]
		notes.Add(diag.InvalidBase, diag.Place{}, "the base commit is itself invalid (%s: %s)", first.Code, first.Message).
			Fix("this plan starts from what could be read of it, so it may list too much, and the guards only warn")
	}
	d, err := e.resolver.Resolve(ctx, src, e.options())
	if err != nil {
		return Failure(src.Commit(), err)
	}
	return e.judge(ctx, d, from, "", notes).result
}

// planInstalled checks the installed tree while it resolves src. checkDrift
// returns nil if there is no tree to check.
func (e *Engine) planInstalled(ctx context.Context, src Source, view *state.View, checkDrift func() (*state.Drift, error)) pass {
	checkDrift = sync.OnceValues(checkDrift)
	go checkDrift() //nolint:errcheck // every path below waits for the result
	if noted := e.recallSettled(src, view); noted != nil {
		if drift, err := checkDrift(); err == nil && drift != nil && len(drift.Altered)+len(drift.Strays) == 0 {
			return pass{result: noted}
		}
	}
	d, err := e.resolver.Resolve(ctx, src, e.options())
	drift, driftErr := checkDrift()
	approved, approvalErr := view.Dir.Approval()
	if err = cmp.Or(err, driftErr, approvalErr); err != nil {
		return pass{result: Failure(src.Commit(), err)}
	}
	var notes diag.List
	if view.TornJournal() {
		notes.Add(diag.TornJournal, diag.Place{}, "the journal in %s ends in a line that was cut short", view.Dir).
			Fix("there is nothing to do: the line is dropped, and at most the step that it was about runs again")
	}
	return e.judge(ctx, d, installedBaseline(view, drift), approved, notes)
}

// judge plans from a baseline, and applies the guards.
func (e *Engine) judge(ctx context.Context, d *desired.Set, from *baseline, approved string, notes diag.List) pass {
	p := pass{plan: newPlan(d, from), result: newResult(d.Commit, Invalid)}
	p.result.desired, p.result.Waiting = &Desired{d}, d.Waiting()
	add := func(found diag.List) (stops bool) {
		found = found.Settle(d.Policy.Strictness)
		for i := range found {
			if from.doubtful && found[i].Code != diag.NoPackages {
				found[i].Severity = diag.Warning
			}
		}
		notes = append(notes, found...)
		return found.HasErrors()
	}
	if !add(p.slips()) && d.Valid() {
		if err := p.build(ctx); err != nil {
			return pass{result: Failure(d.Commit, err)}
		}
		p.result.Steps, p.result.Outcome = p.publicSteps(), Planned
		if holds := e.holds(p.plan); len(holds) > 0 {
			if p.heldID = p.id(); p.heldID != approved && add(holds) {
				p.result.Outcome = Held
			}
		} else if len(p.steps) == 0 {
			p.result.Outcome = Unchanged
		}
	}
	p.result.Diagnostics = d.Publish(slices.Concat(d.Faults, notes).Settle(d.Policy.Strictness))
	return p
}

func (e *Engine) holds(p *plan) diag.List {
	if len(p.steps) == 0 {
		return nil
	}
	holds := p.protectionHolds()
	if !e.AllowRemove {
		holds = append(holds, p.removalHolds(e.MaxRemove)...)
	}
	return holds
}

// Apply runs one pass, and records how it went for [ReadStatus] and
// [ReadHistory]. When ctx is done, a loader step that has begun is let finish.
func (e *Engine) Apply(ctx context.Context, src Source, store *state.Store) *Result {
	recordKilled(store)
	view, err := store.View()
	if err != nil {
		return e.Record(store, Failure(src.Commit(), err))
	}
	p := e.planInstalled(ctx, src, view, func() (*state.Drift, error) {
		drift, err := store.Drift(view)
		return &drift, err
	})
	switch outcome := p.result.Outcome; {
	case outcome == Failed && ctx.Err() != nil:
		return p.result // Stopped while planning, which tells nothing of the commit.
	case p.plan == nil, outcome == Held, outcome == Invalid:
	case store.Dir.Suspended():
		if outcome == Planned {
			p.result.suspend()
		}
	default:
		e.carryOut(ctx, p, store, view)
	}
	return e.recordPass(store, p)
}

func suspension(severity Severity) Diagnostic {
	return Diagnostic{Code: string(diag.Suspended), Severity: severity, Message: "applying is suspended", Hint: "run `reconcile resume` on this data directory"}
}

func (r *Result) suspend() {
	r.Outcome, r.Diagnostics = Held, append(r.Diagnostics, suspension(SeverityError))
}

func (e *Engine) carryOut(ctx context.Context, p pass, store *state.Store, view *state.View) {
	a := &applier{plan: p.plan, store: store, view: view, loader: e.Loader, progress: e.progress("applying"), folders: map[*resolve.Node]*patch.Folder{}}
	err := e.announce(store, p)
	if err == nil {
		err = a.run(ctx)
	}
	if err == nil {
		err = store.Dir.SetApproval("")
	}
	p.result.Completed = a.completed
	switch failed, inLoader := errors.AsType[*loadError](err); {
	case inLoader:
		p.result.fail(diag.LoaderFailed, failed.step.Package, err)
		p.result.Diagnostics[len(p.result.Diagnostics)-1].Hint = "finished steps stay finished; the next pass runs this one again, with the same idempotency key"
	case errors.Is(err, errSuspended):
		p.result.suspend()
	case err != nil:
		p.result.fail(diag.PassFailed, "", err)
	default:
		if len(p.steps) > 0 {
			p.result.Outcome = Applied
		}
		e.rememberSettled(store, p.Set)
	}
}

// announce does what must precede the first step.
func (e *Engine) announce(store *state.Store, p pass) error {
	// An approval does not outlive the start of another plan.
	approved, err := store.Dir.Approval()
	if err == nil && approved != "" && approved != p.id() {
		err = store.Dir.SetApproval("")
	}
	if err != nil || e.Loader == nil || len(p.steps) == 0 {
		return err
	}
	// A loader may take long, or be killed: let status show the queue meanwhile.
	if e.last = loadAttempt(store.Dir); e.last != nil && e.last.Outcome == Planned {
		e.last = nil
	}
	return saveAttempt(store, p.attempt())
}
