package main

import (
	"github.com/spf13/cobra"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/report"
	"github.com/reconcile/reconcile/gitsource"
	"github.com/reconcile/reconcile/reconcile"
	"github.com/reconcile/reconcile/state"
)

func (a *app) adoptCommand() *cobra.Command {
	var dryRun bool
	cmd := &cobra.Command{
		Use:   "adopt [KEY...]",
		Short: "Record packages as installed, with no loader call",
		Long: `Adopt takes over a platform that has the packages already. It records the new
packages of the commit as installed: all of them, or if the loader can list the
platform, all that it has. Later commits are then applied as usual.

With keys it takes only those, installed or not: what the platform has then counts
as the commit's version. It needs the data directory, so stop a daemon first.`,
		Example:           "  reconcile adopt --dry-run\n  reconcile adopt\n  reconcile adopt cust_reports",
		ValidArgsFunction: a.completeKey,
		RunE: func(cmd *cobra.Command, keys []string) error {
			if dryRun {
				return a.conclude(a.look(cmd.Context(), a.useLoader, func(w *workspace, s *gitsource.Snapshot) *report.Report {
					return report.Of(w.engine.PlanAdoption(cmd.Context(), s, a.dir(), keys))
				}))
			}
			return a.conclude(a.change(cmd.Context(), func(w *workspace, s *gitsource.Snapshot, store *state.Store) *reconcile.Result {
				return a.recordAdoption(w.engine.Adopt(cmd.Context(), s, store, keys))
			}))
		},
	}
	cmd.Flags().BoolVar(&dryRun, "dry-run", false, "print what would be adopted, and write nothing")
	a.formatFlag(cmd, "text", "json")
	return cmd
}

func (a *app) recordAdoption(r *reconcile.Result) *reconcile.Result {
	act := reconcile.Act{Action: "adopt", Commit: r.Commit}
	for _, s := range r.Steps[:r.Completed] {
		act.Packages = append(act.Packages, s.Package)
	}
	if r.Completed > 0 {
		a.recordAct(act)
	}
	return r
}
