package apply

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"fmt"
	"slices"

	"github.com/reconcile/reconcile/reconcile/api"
	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/plan"
	"github.com/reconcile/reconcile/reconcile/internal/resolve"
	"github.com/reconcile/reconcile/state"
)

// stepByStep journals each step before and after its loader call.
func (r *run) stepByStep(ctx context.Context) error {
	if len(r.Resends.Keys) > 0 {
		if err := r.tx.Sync(); err != nil {
			return err
		}
	}
	if err := r.Store.DropResends(r.Resends); err != nil {
		return err
	}
	if err := r.loadAll(ctx); err != nil {
		return err
	}
	if ctx.Err() == nil && r.called && r.Loader.List != nil {
		r.confirm(ctx)
	}
	if ctx.Err() == nil && !r.Suspended {
		if err := r.finish(ctx); err != nil {
			return err
		}
	}
	if len(r.Done) == len(r.Plan.Steps) && !r.unconfirmed {
		return r.end(true)
	}
	return r.end(false)
}

func (r *run) loadAll(ctx context.Context) error {
	r.replay = r.Plan.Replay()
	var blocker *plan.Blocker // set once a step has failed
	for i, s := range r.Plan.Steps {
		r.Progress(i, len(r.Plan.Steps))
		if ctx.Err() != nil {
			r.Faults.Add(diag.PassFailed, diag.Place{}, "stopped before %s %s; the next pass goes on from there", s.Action, s.Package)
			return nil
		}
		if r.Suspended = r.Store.Dir.Suspended(); r.Suspended {
			return nil
		}
		if blocker != nil && (s.Action == api.Remove || blocker.Blocked(s)) {
			blocker.Block(s)
			continue
		}
		if err := r.step(ctx, i, s); err != nil {
			return err
		}
		if r.Done[s] {
			continue
		}
		if !r.KeepGoing {
			return nil
		}
		if blocker == nil {
			blocker = r.Plan.Blocker()
		}
		blocker.Block(s)
	}
	return nil
}

// step carries out one step. A failure of the loader is a fault, and no error.
func (r *run) step(ctx context.Context, i int, s *plan.Step) (err error) {
	var pending state.Pending
	switch {
	case s.Action == api.Adopt:
		if pending.Release, err = r.keep(s); err != nil {
			return err
		}
		pending.Revision = r.revisionFor(s)
	case s.Action.Loads():
		call, err := r.begin(s)
		if err != nil {
			return err
		}
		pending = *r.tx.Get(s.Key).Pending
		if err := r.load(ctx, i, call); err != nil {
			pending.Failed = !mayStillRun(err)
			r.edit(s.Key, func(record *state.Record) { record.Pending = &pending })
			return nil
		}
	}
	if s.Action == api.Remove && r.Loader.List != nil {
		pending.Sent = true
		r.edit(s.Key, func(record *state.Record) { record.Pending = &pending })
	} else {
		r.record(s, pending.Release)
	}
	if s.Action.Loads() {
		r.noteSent(s)
	}
	r.Done[s] = true
	if err := r.tx.Sync(); err != nil {
		return err
	}
	prepared, err := r.prepare(s)
	if err == nil {
		r.place(s, prepared)
	}
	return err
}

// load makes a call, and reports any failure. The call is let finish, even if ctx is done.
func (r *run) load(ctx context.Context, i int, call *api.Call) error {
	r.called = true
	report := api.StepReport{Step: call.Step, Number: i + 1, Total: len(r.Plan.Steps)}
	r.Report(report)
	report.Ended, report.Err = true, r.Loader.Load(context.WithoutCancel(ctx), call)
	r.Report(report)
	if report.Err != nil {
		r.Faults.Add(diag.LoaderFailed, diag.Place{Package: call.Package}, "cannot %s %s: %v", call.Action, call.Package, report.Err).
			Fix("finished steps stay finished; the next pass runs this one again, with the same idempotency key")
	}
	return report.Err
}

// begin makes the step's files, and its intent, durable.
func (r *run) begin(s *plan.Step) (*api.Call, error) {
	call, err := r.stage(s)
	if err != nil {
		return nil, err
	}
	if displaced := r.tx.Get(s.Package); displaced != nil && s.Key != s.Package {
		r.drop(s.Package) // Once its key is taken, no list can confirm its removal.
	}
	r.touchBases(s)
	var record state.Record
	if s.Old != nil {
		record = *r.tx.Get(s.Key)
	}
	if record.Pending, err = r.intent(s, &record); err != nil {
		return nil, err
	}
	r.tx.Set(s.Key, &record)
	call.Revision, call.IdempotencyKey = record.Pending.Revision, idempotencyKey(s, record.Pending)
	return call, r.tx.Sync()
}

// intent describes a step that is about to begin.
func (r *run) intent(s *plan.Step, record *state.Record) (_ *state.Pending, err error) {
	next, was := &state.Pending{Action: string(s.Action), Key: s.Package, Release: record.Release}, record.Pending
	switch {
	case s.Node != nil:
		if next.Release, err = r.keep(s); err != nil {
			return nil, err
		}
	case record.Revision == 0:
		next.Release = was.Release
	}
	next.Before = r.Platform.Fingerprints(s.Key, record.Base, next.Base)
	if was != nil {
		next.Before = was.Before
		// The platform may hold what the unfinished step gave it, under that step's key.
		next.Dependencies = sortedSet(next.Dependencies, was.Dependencies)
		if s.Node == nil {
			next.Key = was.Key
		}
		next.Names = slices.DeleteFunc(sortedSet(was.Names, []string{was.Key}), func(name string) bool { return name == s.Key || name == next.Key })
	}
	if r.isRetry(s, was, next) {
		next.Revision, next.Nonce = was.Revision, was.Nonce
	} else {
		next.Revision, next.Nonce = r.tx.NextRevision(), rand.Text()
	}
	return next, nil
}

func sortedSet(a, b []string) []string {
	return slices.Compact(slices.Sorted(slices.Values(slices.Concat(a, b))))
}

// isRetry reports whether a step repeats the one that did not finish.
func (r *run) isRetry(s *plan.Step, was, next *state.Pending) bool {
	if was == nil || was.Sent || was.Action != next.Action || was.Key != next.Key || was.Digest != next.Digest || was.Inherits != next.Inherits {
		return false
	}
	if s.Node == nil || s.Node.Base == nil {
		return true
	}
	// If something beneath a patch has changed since, this is another step.
	base := s.Node.Base
	beneath := append([]*resolve.Node{base}, base.Chain[:slices.Index(base.Chain, s.Node)]...)
	return !slices.ContainsFunc(beneath, func(n *resolve.Node) bool {
		record := r.tx.Get(n.Key)
		return record != nil && record.Revision > was.Revision
	})
}

// idempotencyKey must never change: an unfinished step keeps its key across an upgrade.
func idempotencyKey(s *plan.Step, p *state.Pending) string {
	sum := sha256.Sum256(fmt.Appendf(nil, "%s\x00%s\x00%s%s\x00%d%s", s.Action, s.Package, p.Digest, p.Inherits, p.Revision, p.Nonce))
	return fmt.Sprintf("%.16x", sum)
}
