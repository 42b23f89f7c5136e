package main

import (
	"context"
	"errors"
	"os"

	"github.com/spf13/cobra"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/report"
	"github.com/reconcile/reconcile/gitsource"
	"github.com/reconcile/reconcile/reconcile"
	"github.com/reconcile/reconcile/state"
)

type passFlags struct {
	dryRun, allowRemove, detailedExitCode bool
	base                                  string
}

func (a *app) passCommand() *cobra.Command {
	var f passFlags
	cmd := &cobra.Command{
		Use:   "reconcile",
		Short: "Install the packages that a Git repository declares",
		Long: `Reconcile reads a commit of package files, works out what should be installed,
compares that with the data directory, and applies the difference.

With no command it runs one pass. Each flag can also be set by a variable, such
as RECONCILE_REPO for --repo.

Exit codes: 0 success; 1 invalid commit or failure; 2 a dry run has steps, with
--detailed-exitcode; 3 plan held; 4 data directory locked; 64 wrong usage.`,
		Example: `  reconcile --dry-run --worktree          check your uncommitted edits
  reconcile --dry-run --base origin/main  check a pull request
  reconcile                               apply the last commit
  reconcile --env prod --allow-remove     apply a plan that was held`,
		RunE: func(cmd *cobra.Command, _ []string) error {
			// An unset variable in a pipeline must not turn the guards off.
			if cmd.Flags().Changed("base") && f.base == "" {
				return usageError{errors.New("cannot use an empty --base: name a branch, tag or commit, or leave the flag out")}
			}
			return a.pass(cmd.Context(), f)
		},
	}
	cmd.Flags().BoolVar(&f.dryRun, "dry-run", false, "print the plan, and write nothing")
	cmd.Flags().StringVar(&f.base, "base", "", "with --dry-run: compare with what `REF` would install, in place of the state")
	cmd.Flags().BoolVar(&f.allowRemove, "allow-remove", false, "apply a plan that the removal guard would hold")
	cmd.Flags().BoolVar(&f.detailedExitCode, "detailed-exitcode", false, "exit 2 from a dry run that has steps")
	a.formatFlag(cmd, "text", "json", "markdown", "github", "sarif")
	return cmd
}

func (a *app) pass(ctx context.Context, f passFlags) error {
	if f.base != "" && !f.dryRun {
		return usageError{errors.New("cannot use --base without --dry-run: a real pass always starts from the state")}
	}
	run := a.apply
	if f.dryRun {
		run = a.dryRun
	}
	result, err := run(ctx, f)
	if err = a.conclude(result, err); err == nil && f.detailedExitCode && result.Outcome == reconcile.Planned {
		return verdict(result.Outcome)
	}
	return err
}

// conclude reports a result, and returns what decides the exit code.
func (a *app) conclude(result *reconcile.Result, err error) error {
	if _, usage := errors.AsType[usageError](err); usage || errors.Is(err, state.ErrLocked) {
		return err
	} else if err != nil {
		result = reconcile.Failure("", err)
	}
	if err := a.report(result); err != nil {
		return err
	}
	switch result.Outcome {
	case reconcile.Applied, reconcile.Unchanged, reconcile.Planned:
		return nil
	default:
		return verdict(result.Outcome)
	}
}

func (a *app) apply(ctx context.Context, f passFlags) (*reconcile.Result, error) {
	return a.change(ctx, func(w *workspace, s *gitsource.Snapshot, store *state.Store) *reconcile.Result {
		if w.engine.Loader != nil {
			defer context.AfterFunc(ctx, func() { note("Letting the running step finish; signal again to leave it running and stop at once.") })()
		}
		w.engine.AllowRemove = f.allowRemove
		return w.engine.Apply(ctx, s, store)
	})
}

func (a *app) dryRun(ctx context.Context, f passFlags) (*reconcile.Result, error) {
	return a.look(ctx, func(w *workspace, s *gitsource.Snapshot) *reconcile.Result {
		w.engine.AllowRemove = f.allowRemove
		if f.base != "" {
			return a.compare(ctx, w, s, f.base)
		}
		return w.engine.Plan(ctx, s, a.dir())
	})
}

// change runs a pass that may write to the data directory.
func (a *app) change(ctx context.Context, run func(*workspace, *gitsource.Snapshot, *state.Store) *reconcile.Result) (*reconcile.Result, error) {
	w, store, err := a.openToApply()
	if err != nil {
		return nil, err
	}
	defer w.source.Close()
	defer store.Close()
	a.describeTarget(w)
	done := a.showProgress(w.engine)
	result, ran := w.withSnapshot(ctx, func(s *gitsource.Snapshot) *reconcile.Result { return run(w, s, store) })
	done()
	if !ran {
		w.engine.Record(store, result)
	}
	a.hint(w, result, false)
	return result, nil
}

// look runs a dry run.
func (a *app) look(ctx context.Context, run func(*workspace, *gitsource.Snapshot) *reconcile.Result) (*reconcile.Result, error) {
	w, err := a.open("")
	if err != nil {
		return nil, err
	}
	defer w.source.Close()
	if err := a.useLoader(w.engine); err != nil {
		return nil, err
	}
	a.describeTarget(w)
	done := a.showProgress(w.engine)
	result, _ := w.withSnapshot(ctx, func(s *gitsource.Snapshot) *reconcile.Result { return run(w, s) })
	done()
	a.hint(w, result, true)
	return result, nil
}

// showProgress lets a terminal follow a pass. Call the result when it is over.
func (a *app) showProgress(engine *reconcile.Engine) (done func()) {
	if !isTerminal(os.Stderr) {
		return func() {}
	}
	progress := report.StartProgress(os.Stderr)
	engine.Progress = progress.Update
	return progress.Stop
}
