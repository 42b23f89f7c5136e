package apply

import (
	"context"
	"errors"

	"github.com/reconcile/reconcile/reconcile/api"
	"github.com/reconcile/reconcile/reconcile/internal/baseline"
	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/state"
)

// finish lets the loader finish, if that is owed.
func (r *run) finish(ctx context.Context) error {
	if !r.tx.Memory().FinishOwed {
		return nil
	}
	if r.Loader.Finish == nil { // It has been taken out of the configuration.
		r.settleFinish()
		return nil
	}
	r.noteFinish(true, true)
	r.editAwaiting(func(record *state.Record) { baseline.SetSightings(record, baseline.Sightings(record).Touch()) })
	if err := r.tx.Sync(); err != nil {
		return err
	}
	r.Progress(len(r.Done), len(r.Plan.Steps)) // which also shows that the pass is alive
	if err := r.Loader.Finish(context.WithoutCancel(ctx)); err != nil {
		r.noteFinish(true, mayStillRun(err))
		r.Faults.Add(diag.LoaderFailed, diag.Place{}, "cannot finish after loading: %v", err).
			Fix("the steps stay finished; each pass tries the finish again until it succeeds")
	} else {
		r.Finished = true
		r.settleFinish()
	}
	if err := r.tx.Sync(); err != nil || r.Loader.List == nil {
		return err
	}
	// The platform may be restarting. The next pass's list then shows what the finish did.
	if r.list(ctx) == nil {
		r.keepList()
	}
	return nil
}

// mayStillRun reports whether a call that has failed may yet change the platform.
func mayStillRun(err error) bool {
	return errors.Is(err, api.ErrMayStillRun) || errors.Is(err, context.DeadlineExceeded)
}

// oweFinish notes that the loader's finish, if it has one, is due for some packages.
func (r *run) oweFinish(keys []string) {
	if r.Loader != nil && r.Loader.Finish == nil {
		return
	}
	r.noteFinish(true, r.tx.Memory().Finishing)
	for _, key := range keys {
		r.edit(key, func(record *state.Record) { record.AwaitsFinish = true })
	}
}

func (r *run) settleFinish() {
	r.noteFinish(false, false)
	r.editAwaiting(func(record *state.Record) { record.AwaitsFinish = false })
}

func (r *run) editAwaiting(change func(*state.Record)) {
	for key, record := range r.tx.All() {
		if record.AwaitsFinish {
			r.edit(key, change)
		}
	}
}

func (r *run) noteFinish(owed, running bool) {
	if memory := r.tx.Memory(); memory.FinishOwed != owed || memory.Finishing != running {
		memory.FinishOwed, memory.Finishing = owed, running
		r.tx.SetMemory(memory)
	}
}
