package main

import (
	"context"
	"fmt"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/report"
	"github.com/reconcile/reconcile/gitsource"
	"github.com/reconcile/reconcile/reconcile"
)

func (a *app) pullCommand() *cobra.Command {
	var dryRun bool
	cmd := &cobra.Command{
		Use:   "pull [KEY...]",
		Short: "Write the platform's version of packages into the work tree",
		Long: `Pull brings edits that were made on the platform back to Git. With no key it takes
each package to install that differs. A new key takes a package that was made on
the platform. Review the result, and commit it.

It rewrites only the files that really differ, and never overwrites uncommitted
work. It needs a work tree, and loader.export or the Creatio loader, but no state.`,
		Example:           "  reconcile pull --dry-run\n  reconcile pull\n  reconcile pull UsrOrders",
		ValidArgsFunction: a.completeKey,
		RunE: func(cmd *cobra.Command, keys []string) error {
			ctx, stop := untilHangup(cmd.Context())
			defer stop()
			result, err := a.pull(ctx, keys, dryRun)
			if err != nil {
				return err
			}
			if err := a.output(result, func(p *report.Printer) { p.Pull(result, dryRun) }); err != nil {
				return err
			}
			if result.Outcome == reconcile.Failed || result.Outcome == reconcile.Invalid {
				return verdict(result.Outcome)
			}
			return nil
		},
	}
	cmd.Flags().BoolVar(&dryRun, "dry-run", false, "print what would change, and write nothing")
	a.formatFlag(cmd, "text", "json")
	return cmd
}

// untilHangup lets a pull delete its temporary files when its terminal closes.
func untilHangup(ctx context.Context) (context.Context, context.CancelFunc) {
	if isUnderNohup := signal.Ignored(syscall.SIGHUP); isUnderNohup {
		return context.WithCancel(ctx)
	}
	return signal.NotifyContext(ctx, syscall.SIGHUP)
}

func (a *app) pull(ctx context.Context, keys []string, dryRun bool) (*reconcile.Result, error) {
	saveMemory(150 << 20) // A pull keeps little of the large files that it reads.
	// Signatures are for what gets installed, and a work tree has none.
	local := gitsource.Options{Repo: a.cfg.Source.Repo, Path: a.cfg.Source.Path}
	if err := requireCheckout(ctx, local, a.cfg.Source.Ref); err != nil {
		return nil, err
	}
	a.cfg.Source, a.cfg.Source.Worktree = local, true
	w, err := a.open("")
	if err != nil {
		return nil, err
	}
	defer w.source.Close()
	if err := a.useLoader(w.engine); err != nil {
		return nil, err
	}
	defer a.follow(w.engine).clear()
	tree, err := w.source.Snapshot(ctx)
	if err != nil {
		return nil, err
	}
	defer tree.Close()
	if dryRun {
		return w.engine.PlanPull(ctx, tree, keys), nil
	}
	return w.engine.Pull(ctx, tree, keys), nil
}

// requireCheckout fails unless the repository has a work tree, in which ref is checked out.
func requireCheckout(ctx context.Context, local gitsource.Options, ref string) error {
	source, err := gitsource.New(local)
	if err != nil {
		return err
	}
	defer source.Close()
	if source.Dir() == "" {
		return fmt.Errorf("a pull needs a work tree, and %s is a remote or a bare repository; clone it, and give the clone as --repo", source)
	}
	if ref == "" || ref == "HEAD" {
		return nil
	}
	wanted, err := commitAt(ctx, local, ref)
	if err != nil {
		return err
	}
	head, err := commitAt(ctx, local, "HEAD")
	if err == nil && head != wanted {
		return fmt.Errorf("a pull writes to the work tree, where %s is not checked out; check it out, or give --ref HEAD", ref)
	}
	return err
}

func commitAt(ctx context.Context, local gitsource.Options, ref string) (string, error) {
	local.Ref = ref
	source, err := gitsource.New(local)
	if err != nil {
		return "", err
	}
	defer source.Close()
	snapshot, err := source.Snapshot(ctx)
	if err != nil {
		return "", err
	}
	defer snapshot.Close()
	return snapshot.Commit(), nil
}
