package main

import (
	"context"
	"fmt"
	"path"
	"slices"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/report"
	"github.com/reconcile/reconcile/cmd/reconcile/internal/starter"
	"github.com/reconcile/reconcile/gitsource"
	"github.com/reconcile/reconcile/reconcile"
	"github.com/reconcile/reconcile/reconcile/shell"
	"github.com/reconcile/reconcile/state"
)

// A yardstick is what --all-envs compares with: the data directory, or --base.
type yardstick struct {
	// envs are those that it is known to be for, with "" for none.
	envs []string
	// suits reports whether an environment can be compared with it. Any other is
	// planned as a first install.
	suits func(env string) bool
	plan  func() *reconcile.Result
}

// planEnvironments is the dry run of --all-envs against the data directory.
func (a *app) planEnvironments(ctx context.Context, w *workspace, head *gitsource.Snapshot) *report.Report {
	view, err := state.Read(a.dir())
	if err != nil {
		return report.Of(reconcile.Failure(head.Commit(), err))
	}
	dir := yardstick{plan: func() *reconcile.Result { return w.engine.Plan(ctx, head, a.dir()) }}
	// A directory that does not say which environment it follows is for the usual --env.
	followed := a.cfg.Env
	if view.Memory.Env != nil {
		followed, dir.envs = *view.Memory.Env, []string{*view.Memory.Env}
	}
	dir.suits = func(env string) bool { return env == followed }
	return w.planEach(ctx, head, dir)
}

// compareEach is the dry run of --all-envs against base, with which plan compares.
func (w *workspace) compareEach(ctx context.Context, head, base *gitsource.Snapshot, plan func() *reconcile.Result) *report.Report {
	envs, err := w.engine.Environments(ctx, base)
	if err != nil {
		return report.Of(reconcile.Failure(head.Commit(), err))
	}
	return w.planEach(ctx, head, yardstick{
		envs: envs,
		// If the base's policy cannot be read, the comparison says so.
		suits: func(env string) bool { return env == "" || len(envs) == 0 || slices.Contains(envs, env) },
		plan:  plan,
	})
}

// planEach makes one report of a dry run for each environment of head.
func (w *workspace) planEach(ctx context.Context, head *gitsource.Snapshot, against yardstick) *report.Report {
	envs, err := w.engine.Environments(ctx, head)
	if err != nil {
		return report.Of(reconcile.Failure(head.Commit(), err))
	}
	if len(envs) == 0 { // Any dry run says what is wrong with the policy.
		w.engine.Env = ""
		return report.Of(w.engine.PlanFirstInstall(ctx, head))
	}
	var dropped []reconcile.Diagnostic
	for _, env := range against.envs {
		switch {
		case slices.Contains(envs, env):
		case env == "": // Machines that have no --env yet will read this commit too.
			envs = append([]string{""}, envs...)
		default:
			dropped = append(dropped, droppedEnvironment(env, head))
		}
	}
	runs := make([]report.Run, len(envs))
	for i, env := range envs {
		w.engine.Env = env
		if against.suits(env) {
			runs[i] = report.Run{Env: env, Result: against.plan()}
		} else {
			runs[i] = report.Run{Env: env, Result: w.engine.PlanFirstInstall(ctx, head), FirstInstall: true}
		}
		runs[i].Diagnostics = append(runs[i].Diagnostics, dropped...)
	}
	return report.OfEnvironments(runs)
}

func droppedEnvironment(env string, head *gitsource.Snapshot) reconcile.Diagnostic {
	return reconcile.Diagnostic{
		Severity: reconcile.SeverityWarning,
		Code:     "InvalidPolicy",
		File:     path.Join(head.Prefix(), starter.FileName),
		Message:  fmt.Sprintf("%s no longer has the environment %q, so this commit is invalid wherever that is applied", starter.FileName, env),
		Hint:     "keep its table until no machine runs with" + shell.Flag("--env", env),
	}
}
