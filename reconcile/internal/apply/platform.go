package apply

import (
	"context"
	"slices"

	"github.com/reconcile/reconcile/reconcile/api"
	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/plan"
	"github.com/reconcile/reconcile/state"
)

// noteFingerprints records the fingerprint of each package that has none yet. A
// finish that is owed may still change those.
func (r *run) noteFingerprints() {
	if r.tx.Memory().FinishOwed {
		return
	}
	for key, seen := range r.Platform {
		if old := r.tx.Get(key); old != nil && old.Pending == nil && old.Fingerprint == "" && seen.Fingerprint != "" {
			r.edit(key, func(record *state.Record) { record.Fingerprint = seen.Fingerprint })
		}
	}
}

// owe notes whether the loader's finish is still to succeed.
func (r *run) owe(owed bool) {
	if memory := r.tx.Memory(); memory.FinishOwed != owed {
		memory.FinishOwed = owed
		r.tx.SetMemory(memory)
	}
}

// conclude does what follows the last step: it asks the platform again, and lets
// the loader finish.
func (r *run) conclude(ctx context.Context) error {
	loaded := slices.ContainsFunc(r.Plan.Steps, func(s *plan.Step) bool { return r.Done[s] && s.Action.Loads() })
	if loaded && r.Loader.List != nil {
		r.confirm(ctx)
	}
	if !r.tx.Memory().FinishOwed {
		return nil
	}
	if r.Loader.Finish == nil { // It has been taken out of the configuration.
		r.owe(false)
		r.noteFingerprints()
		return nil
	}
	if err := r.tx.Sync(); err != nil {
		return err
	}
	r.Progress(len(r.Done), len(r.Plan.Steps)) // which also shows that the pass is alive
	if err := r.Loader.Finish(context.WithoutCancel(ctx)); err != nil {
		r.Faults.Add(diag.LoaderFailed, diag.Place{}, "cannot finish after loading: %v", err).
			Fix("the steps stay finished; each pass tries the finish again until it succeeds")
		return nil
	}
	r.Finished = true
	r.owe(false)
	if err := r.tx.Sync(); err != nil || r.Loader.List == nil {
		return err
	}
	// The platform may be restarting. The next pass then sees the fingerprints first.
	if platform, err := r.list(ctx); err == nil {
		r.Platform = platform
		r.noteFingerprints()
	}
	return nil
}

func (r *run) list(ctx context.Context) (map[string]api.PlatformPackage, error) {
	r.Progress(len(r.Done), len(r.Plan.Steps))
	return r.Loader.List(ctx)
}

// confirm holds the steps that are done against what the platform now lists.
func (r *run) confirm(ctx context.Context) {
	platform, err := r.list(ctx)
	if err != nil {
		r.unconfirmed = true
		r.Faults.Add(diag.PlatformUnreadable, diag.Place{}, "cannot list the platform's packages after the last step: %v", err).
			Fix("finished steps stay finished; the next pass checks them")
		return
	}
	r.Platform = platform
	for _, s := range r.Plan.Steps {
		if !r.Done[s] || !s.Action.Loads() {
			continue
		}
		_, there := platform[s.Package]
		switch {
		case s.Node == nil:
			r.confirmRemoval(s)
		case !there:
			r.refute(s, "does not have it")
			r.edit(s.Package, func(record *state.Record) {
				record.Pending = renewed(state.Pending{Action: string(api.Install), Key: s.Package, Names: s.OtherNames, Release: record.Release})
				if s.Old == nil || s.Old.Revision == 0 { // Otherwise the guards still need it.
					record.Release = state.Release{}
				}
			})
		}
	}
	r.noteFingerprints()
}

func (r *run) confirmRemoval(s *plan.Step) {
	there := slices.ContainsFunc(append([]string{s.Key}, s.OtherNames...), func(name string) bool {
		_, listed := r.Platform[name]
		return listed && (name == s.Key || r.desired.Selected(name) == nil)
	})
	record := r.tx.Get(s.Key)
	switch {
	case record == nil || record.Pending == nil || !record.Pending.Sent: // Another package has taken its key.
	case there:
		r.refute(s, "still has it")
		r.edit(s.Key, func(record *state.Record) { record.Pending = renewed(*record.Pending) })
	default:
		r.drop(s.Key)
	}
}

func (r *run) refute(s *plan.Step, how string) {
	delete(r.Done, s)
	r.Faults.Add(diag.NotOnPlatform, diag.Place{Package: s.Package}, "the loader reported success for %s %s, but the platform %s", s.Action, s.Package, how).
		Fix("read the platform's log, and check that list gives the same keys; the next pass runs the step again, under a new idempotency key")
}
