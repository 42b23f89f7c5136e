package main

import (
	"context"
	"errors"

	"github.com/spf13/cobra"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/report"
	"github.com/reconcile/reconcile/gitsource"
	"github.com/reconcile/reconcile/reconcile"
	"github.com/reconcile/reconcile/state"
)

type passFlags struct {
	dryRun, allEnvs, allowRemove, detailedExitCode bool
	base                                           string
}

func (a *app) passCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "reconcile",
		Short: "Install the packages that a Git repository declares",
		Long: `Reconcile reads a commit of package files, works out what should be installed,
compares that with the data directory, and applies the difference.

With no command it runs one pass, as apply does. Each flag can also be set by a
variable, such as RECONCILE_REPO for --repo.

Exit codes: 0 success; 1 invalid commit or failure; 2 a dry run has steps, with
--detailed-exitcode; 3 plan held; 4 data directory locked; 64 wrong usage.`,
		Example: `  reconcile plan --worktree                      check your uncommitted edits
  reconcile plan --base main...HEAD --all-envs   check a pull request
  reconcile apply --env prod                     apply the last commit
  reconcile status                               see what is installed`,
	}
	f := a.addPassFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error { return a.pass(cmd, *f) }
	return cmd
}

func (a *app) addPassFlags(cmd *cobra.Command) *passFlags {
	f, flags := new(passFlags), cmd.Flags()
	flags.BoolVar(&f.dryRun, "dry-run", false, "print the plan, and write nothing")
	flags.StringVar(&f.base, "base", "", "in a dry run: compare with what `REF` would install, or with REF...HEAD where the branch left it")
	flags.BoolVar(&f.allEnvs, "all-envs", false, "in a dry run: check every environment of reconcile.toml")
	flags.BoolVar(&f.allowRemove, "allow-remove", false, "let through a plan that is held for its removals or losses")
	flags.BoolVar(&f.detailedExitCode, "detailed-exitcode", false, "exit 2 from a dry run that has steps")
	a.formatFlag(cmd, "text", "json", "markdown", "github", "sarif", "gitlab")
	return f
}

func (f passFlags) check(given func(flag string) bool) error {
	switch {
	case given("base") && f.base == "": // An unset variable in a pipeline must not turn the guards off.
		return errors.New("cannot use an empty --base: name a branch, tag or commit, or leave the flag out")
	case f.base != "" && !f.dryRun:
		return errors.New("cannot use --base without --dry-run: a real pass always starts from the state")
	case f.allEnvs && !f.dryRun:
		return errors.New("cannot use --all-envs without --dry-run: a data directory follows one environment, so apply each with its own --env and --dir")
	case f.allEnvs && given("env"):
		return errors.New("choose one of --env and --all-envs")
	}
	return nil
}

func (a *app) pass(cmd *cobra.Command, f passFlags) error {
	if err := f.check(cmd.Flags().Changed); err != nil {
		return usageError{err}
	}
	run := a.apply
	if f.dryRun {
		run = a.dryRun
	}
	rep, err := run(cmd.Context(), f)
	if err := a.conclude(rep, err); err != nil {
		return err
	}
	if f.detailedExitCode && rep.Outcome == reconcile.Planned {
		return verdict(rep.Outcome)
	}
	return nil
}

func (a *app) apply(ctx context.Context, f passFlags) (*report.Report, error) {
	return a.change(ctx, func(w *workspace, s *gitsource.Snapshot, store *state.Store) *reconcile.Result {
		if w.engine.Loader != nil {
			defer context.AfterFunc(ctx, func() { note("Letting the running step finish; signal again to leave it running and stop at once.") })()
		}
		w.engine.AllowRemove = f.allowRemove
		return w.engine.Apply(ctx, s, store)
	})
}

func (a *app) dryRun(ctx context.Context, f passFlags) (*report.Report, error) {
	useLoader := a.useLoader
	if f.base != "" {
		useLoader = a.useLoaderOffline
	}
	return a.look(ctx, useLoader, func(w *workspace, s *gitsource.Snapshot) *report.Report {
		w.engine.AllowRemove = f.allowRemove
		switch {
		case f.base != "":
			return a.compare(ctx, w, s, f)
		case f.allEnvs:
			return a.planEnvironments(ctx, w, s)
		}
		return report.Of(w.engine.Plan(ctx, s, a.dir()))
	})
}
