package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"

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
		RunE: func(cmd *cobra.Command, _ []string) error { return a.pass(cmd.Context(), f) },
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
		return usageError{errors.New("--base needs --dry-run: a real pass always starts from the state")}
	}
	run := a.apply
	if f.dryRun {
		run = a.dryRun
	}
	result, err := run(ctx, f)
	if _, usage := errors.AsType[usageError](err); usage || errors.Is(err, state.ErrLocked) {
		return err
	} else if err != nil {
		result = reconcile.Failure("", err)
	}
	if err := a.report(result); err != nil {
		return err
	}
	switch result.Outcome {
	case reconcile.Applied, reconcile.Unchanged:
		return nil
	case reconcile.Planned:
		if !f.detailedExitCode {
			return nil
		}
	default:
	}
	return verdict(result.Outcome)
}

// prepare readies the engine for a single pass. Call the result when it is over.
func (f passFlags) prepare(engine *reconcile.Engine) (done func()) {
	if engine.AllowRemove = f.allowRemove; !isTerminal(os.Stderr) {
		return func() {}
	}
	progress := report.StartProgress(os.Stderr)
	engine.Progress = progress.Update
	return progress.Stop
}

func (a *app) apply(ctx context.Context, f passFlags) (*reconcile.Result, error) {
	w, store, err := a.openToApply()
	if err != nil {
		return nil, err
	}
	defer w.source.Close()
	defer store.Close()
	defer f.prepare(w.engine)()
	result, ran := w.withSnapshot(ctx, func(s *gitsource.Snapshot) *reconcile.Result { return w.engine.Apply(ctx, s, store) })
	if !ran {
		w.engine.Record(store, result)
	}
	return result, nil
}

func (a *app) dryRun(ctx context.Context, f passFlags) (*reconcile.Result, error) {
	w, err := a.open("")
	if err != nil {
		return nil, err
	}
	defer w.source.Close()
	done := f.prepare(w.engine)
	result, _ := w.withSnapshot(ctx, func(s *gitsource.Snapshot) *reconcile.Result {
		if f.base != "" {
			return a.compare(ctx, w.engine, s, f.base)
		}
		return w.engine.Plan(ctx, s, a.dir())
	})
	done()
	if isTerminal(os.Stderr) && result.Commit != "" && w.source.Dir() != "" && a.cfg.Source.Ref == "" {
		fmt.Fprintln(os.Stderr, "Uncommitted edits are not read; add --worktree to check them.")
	}
	return result, nil
}

func (a *app) compare(ctx context.Context, engine *reconcile.Engine, head *gitsource.Snapshot, ref string) *reconcile.Result {
	// The base is only a yardstick, so it need not be signed.
	opts := a.cfg.Source
	opts.Ref, opts.Worktree, opts.AllowedSignersFile, opts.PGPKeyringFile = ref, false, "", ""
	source, err := gitsource.New(opts)
	if err != nil {
		return reconcile.Failure(head.Commit(), fmt.Errorf("cannot use --base: %w", err))
	}
	defer source.Close()
	base, err := source.Snapshot(ctx)
	if errors.Is(err, gitsource.ErrRefNotFound) {
		err = fmt.Errorf("%w\nCI checkouts often lack the base. To get it, run: %s", err, fetchCommand(ref))
	}
	if err != nil {
		return reconcile.Failure(head.Commit(), fmt.Errorf("cannot use --base: %w", err))
	}
	defer base.Close()
	return engine.Compare(ctx, head, base)
}

// fetchCommand returns the Git command after which ref will resolve.
func fetchCommand(ref string) string {
	const idLength = 40
	if branch, ok := strings.CutPrefix(strings.TrimPrefix(ref, "refs/remotes/"), "origin/"); ok && !strings.ContainsAny(ref, "~^") {
		return fmt.Sprintf("git fetch --depth=1 origin +%s:refs/remotes/origin/%[1]s", branch)
	}
	switch isID := strings.Trim(ref, "0123456789abcdef") == ""; {
	case isID && len(ref) == idLength:
		return "git fetch --depth=1 origin " + ref
	case isID && len(ref) > 6, strings.ContainsAny(ref, "~^"):
		return "git fetch --unshallow origin"
	}
	return fmt.Sprintf("git fetch --depth=1 origin %s:%[1]s", ref)
}
