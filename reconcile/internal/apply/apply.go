// Package apply carries the steps of a plan to the loader and the state, so that a
// kill at any instant repeats at most the call in flight.
package apply

import (
	"context"
	"errors"
	"sync/atomic"

	"github.com/reconcile/reconcile/reconcile/api"
	"github.com/reconcile/reconcile/reconcile/internal/baseline"
	"github.com/reconcile/reconcile/reconcile/internal/desired"
	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/loaded"
	"github.com/reconcile/reconcile/reconcile/internal/parallel"
	"github.com/reconcile/reconcile/reconcile/internal/plan"
	"github.com/reconcile/reconcile/reconcile/internal/platform"
	"github.com/reconcile/reconcile/state"
)

// A Job is a plan with all that it takes to carry it out.
type Job struct {
	Plan   *plan.Plan
	Source api.Source
	Store  *state.Store
	// View is the state that the plan starts from, Strays the names in its tree
	// that belong to no package, and Resends the requests that the plan took in.
	View    *state.View
	Strays  []string
	Resends state.Resends
	// Seen is what the list before the plan has shown.
	Seen platform.Comparison
	// During gives what is remembered from the first step on, and After what is once the
	// commit is applied in full.
	During, After func() loaded.Memory
	// Protects tells the packages that are protected meanwhile.
	Protects func(key string) bool
	// Partial is set if the steps leave some of the commit to be applied.
	Partial bool

	// Loader is nil if steps are only to be recorded.
	Loader    *Loader
	KeepGoing bool
	Progress  func(done, total int)
	Report    func(api.StepReport)
}

// A Loader is the way to a platform. List and Finish may be nil.
type Loader struct {
	Load   func(context.Context, *api.Call) error
	List   func(context.Context) (platform.List, error)
	Finish func(context.Context) error
}

// An Outcome is how far a job came.
type Outcome struct {
	// Done has the steps that are done for good.
	Done map[*plan.Step]bool
	// Faults are the failures. They are not settled.
	Faults    diag.List
	Suspended bool
	// Finished is set if the loader's finish succeeded.
	Finished bool
	// Platform is what the platform last listed, if it was asked, and Drifted what differs there.
	Platform platform.List
	Drifted  []platform.Drift
}

// A run is a job under way.
type run struct {
	*Job
	Outcome
	desired *desired.Set
	tx      *state.Tx
	replay  *plan.Replay
	lister  *baseline.Lister
	// called is set once the loader has been given a step, and unconfirmed if the platform
	// could not be asked afterwards.
	called, unconfirmed bool
	// resent has the bases whose chain has been sent again so far, on request or only to heal.
	resent map[string]bool
}

// Run carries out a job. When ctx is done, a step that has begun is let finish.
func Run(ctx context.Context, job *Job) Outcome {
	defer job.Plan.Desired.Tree.Release()
	r := &run{Job: job, desired: job.Plan.Desired, lister: baseline.NewLister(job.Plan.Desired), resent: map[string]bool{}}
	r.Done, r.Platform, r.Drifted = map[*plan.Step]bool{}, job.Plan.From.Platform, job.Seen.Drifted
	if err := r.all(ctx); err != nil {
		r.Faults.Add(diag.PassFailed, diag.Place{}, "%s", err)
	}
	return r.Outcome
}

func (r *run) all(ctx context.Context) (err error) {
	if r.tx, err = r.Store.Begin(r.View); err != nil {
		return err
	}
	// With no loader nothing has happened until the state file says so. With one,
	// what has happened must be kept, whatever else fails.
	steps, stop := r.atOnce, r.tx.Discard
	if r.Loader != nil {
		steps, stop = r.stepByStep, r.tx.Halt
	}
	if err = r.catchUp(ctx); err == nil {
		err = steps(ctx)
	}
	if err == nil {
		r.Drifted = r.stillDrifted()
		return nil
	}
	if stopErr := stop(); stopErr != nil && stopErr.Error() != err.Error() {
		return errors.Join(err, stopErr)
	}
	return err
}

// atOnce writes every entry in parallel, to be published together.
func (r *run) atOnce(ctx context.Context) error {
	steps := r.Plan.Steps
	releases, prepared := make([]state.Release, len(steps)), make([][]state.Prepared, len(steps))
	var done atomic.Int64
	err := parallel.For(ctx, len(steps), func(i int) (err error) {
		defer r.Progress(int(done.Add(1)), len(steps))
		if releases[i], err = r.keep(steps[i]); err == nil {
			prepared[i], err = r.prepare(steps[i])
		}
		return err
	})
	if err != nil {
		return err
	}
	for i, s := range steps {
		releases[i].Revision = r.revisionFor(s)
		r.record(s, releases[i])
		r.place(s, prepared[i])
	}
	if err := r.end(!r.Partial); err != nil {
		return err
	}
	for _, s := range steps {
		r.Done[s] = true
	}
	return r.Store.DropResends(r.Resends)
}

// revisionFor gives a step that calls no loader its revision, if it needs one.
func (r *run) revisionFor(s *plan.Step) uint64 {
	switch {
	case s.Action == api.Adopt && r.Plan.Adopts && s.Old != nil && s.Old.Revision > 0:
		return s.Old.Revision // A newer one would have its patches loaded again.
	case s.Action == api.Adopt, s.Action.Loads():
		return r.tx.NextRevision()
	}
	return 0
}

// end ends the transaction, with the commit applied in full or not.
func (r *run) end(inFull bool) error {
	if r.Platform != nil && !r.haveVanished() {
		baseline.KeepOthers(r.tx, baseline.Others(r.tx.All(), r.Platform))
	}
	if !inFull {
		return r.tx.Save()
	}
	memory := r.After()
	r.refreshRecords(memory.Protects())
	baseline.Remember(r.tx, memory)
	for _, name := range r.Strays {
		r.tx.Delete(name)
	}
	return r.tx.Commit(r.desired.Commit)
}
