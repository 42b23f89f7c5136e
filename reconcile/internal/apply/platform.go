package apply

import (
	"context"
	"slices"

	"github.com/reconcile/reconcile/reconcile/api"
	"github.com/reconcile/reconcile/reconcile/internal/baseline"
	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/plan"
	"github.com/reconcile/reconcile/reconcile/internal/platform"
	"github.com/reconcile/reconcile/state"
)

// list asks the platform again.
func (r *run) list(ctx context.Context) error {
	r.Progress(len(r.Done), len(r.Plan.Steps)) // which also shows that the pass is alive
	list, err := r.Loader.List(ctx)
	if err == nil {
		r.Platform = list
	}
	return err
}

// keepList records what the last list shows.
func (r *run) keepList() {
	seen := baseline.Compare(r.tx.All(), r.tx.Memory(), r.Platform)
	baseline.Keep(r.tx, seen)
	r.Drifted = seen.Drifted
}

// haveVanished reports whether the last list has none of our packages.
func (r *run) haveVanished() bool {
	return baseline.Compare(r.tx.All(), r.tx.Memory(), r.Platform).Vanished
}

// confirm holds the steps that are done against what the platform now lists.
func (r *run) confirm(ctx context.Context) {
	isSent := func(s *plan.Step) bool { return r.Done[s] && s.Action.Loads() }
	switch err := r.list(ctx); {
	case err == nil:
		r.confirmSteps()
		r.keepList()
	case slices.ContainsFunc(r.Plan.Steps, isSent):
		r.unconfirmed = true
		r.Faults.Add(diag.PlatformUnreadable, diag.Place{}, "cannot list the platform's packages after the last step: %v", err).
			Fix("finished steps stay finished; the next pass checks them")
	}
}

func (r *run) confirmSteps() {
	haveVanished := r.haveVanished()
	for _, s := range r.Plan.Steps {
		if !r.Done[s] || !s.Action.Loads() {
			continue
		}
		switch {
		case s.Node == nil && haveVanished:
			delete(r.Done, s)
			r.Faults.Add(diag.PlatformUnreadable, diag.Place{Package: s.Package}, "cannot tell whether %s was removed: the platform lists none of our packages", s.Package).
				Fix("it may only be starting; the next pass checks again")
		case s.Node == nil:
			r.confirmRemoval(s)
		case !r.Platform.Has(s.Package):
			r.refute(s, "does not have it")
			r.edit(s.Package, func(record *state.Record) {
				record.Pending = renewed(state.Pending{Action: string(api.Install), Key: s.Package, Names: s.OtherNames, Release: record.Release})
				record.Pending.Refuted = true
				if s.Old == nil || s.Old.Revision == 0 { // Otherwise the guards still need it.
					record.Release = state.Release{}
				}
			})
		}
	}
}

func (r *run) confirmRemoval(s *plan.Step) {
	there := slices.ContainsFunc(append([]string{s.Key}, s.OtherNames...), func(name string) bool {
		return r.Platform.Has(name) && (name == s.Key || r.desired.Selected(name) == nil)
	})
	record := r.tx.Get(s.Key)
	switch {
	case record == nil || record.Pending == nil || !record.Pending.Sent: // Another package has taken its key.
	case there:
		r.refute(s, "still has it")
		r.edit(s.Key, func(record *state.Record) {
			record.Pending = renewed(*record.Pending)
			record.Pending.Refuted = true
		})
	default:
		r.drop(s.Key)
	}
}

func (r *run) refute(s *plan.Step, how string) {
	delete(r.Done, s)
	r.Faults.Add(diag.NotOnPlatform, diag.Place{Package: s.Package}, "the loader reported success for %s %s, but the platform %s", s.Action, s.Package, how).
		Fix("read the platform's log, and check that list gives the same keys; the next pass runs the step again, under a new idempotency key")
}

// stillDrifted returns the drift in the last list, less that which a step may have ended since.
func (r *run) stillDrifted() []platform.Drift {
	return slices.DeleteFunc(slices.Clone(r.Drifted), func(d platform.Drift) bool {
		record := r.tx.Get(d.Package)
		if record == nil {
			return true
		}
		wasSentSince := record.Touched && record.Pending == nil
		return wasSentSince || record.Foreign != d.Foreign || record.Stale != d.Stale
	})
}
