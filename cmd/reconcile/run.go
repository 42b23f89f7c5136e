package main

import (
	"context"
	"errors"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/report"
	"github.com/reconcile/reconcile/gitsource"
	"github.com/reconcile/reconcile/reconcile"
	"github.com/reconcile/reconcile/state"
)

// change runs a pass that may write to the data directory.
func (a *app) change(ctx context.Context, run func(*workspace, *gitsource.Snapshot, *state.Store) *reconcile.Result) (*report.Report, error) {
	w, store, err := a.openToApply()
	if err != nil {
		return nil, err
	}
	defer w.source.Close()
	defer store.Close()
	a.describeTarget(w)
	screen := a.follow(w.engine)
	result, ran := w.withSnapshot(ctx, func(s *gitsource.Snapshot) *reconcile.Result {
		result := run(w, s, store)
		result.Diagnostics = append(result.Diagnostics, report.TagWarnings(s)...)
		return result
	})
	screen.clear()
	if !ran {
		w.engine.Record(store, result)
	}
	a.hint(w, result, false)
	rep := report.Of(result)
	rep.PlanShown = screen.planShown
	return rep, nil
}

// look runs a dry run, on an engine that useLoader has given its loader.
func (a *app) look(ctx context.Context, useLoader func(*reconcile.Engine) error, run func(*workspace, *gitsource.Snapshot) *report.Report) (*report.Report, error) {
	w, err := a.open("")
	if err != nil {
		return nil, err
	}
	defer w.source.Close()
	if err := useLoader(w.engine); err != nil {
		return nil, err
	}
	a.describeTarget(w)
	screen := a.follow(w.engine)
	var rep *report.Report
	result, ran := w.withSnapshot(ctx, func(s *gitsource.Snapshot) *reconcile.Result {
		rep = run(w, s)
		rep.Warn(report.TagWarnings(s))
		return rep.Result
	})
	screen.clear()
	if !ran {
		rep = report.Of(result)
	}
	a.hint(w, result, true)
	return rep, nil
}

// conclude writes a report, and returns what decides the exit code.
func (a *app) conclude(rep *report.Report, err error) error {
	_, misused := errors.AsType[usageError](err)
	if misused || errors.Is(err, state.ErrLocked) {
		return err
	}
	if err != nil {
		rep = report.Of(reconcile.Failure("", err))
	}
	if err := a.report(rep); err != nil {
		return err
	}
	switch rep.Outcome {
	case reconcile.Applied, reconcile.Unchanged, reconcile.Planned:
		return nil
	default:
		return verdict(rep.Outcome)
	}
}
