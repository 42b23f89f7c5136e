package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/report"
)

func (a *app) suspendCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "suspend",
		Short: "Pause applying",
		Long: `Suspend stops every pass on the data directory from applying, until resume. It
survives a restart. A running loader step finishes first, and commits are still
checked.`,
		Example: "  reconcile suspend --dir /var/lib/reconcile",
		Args:    cobra.NoArgs,
		RunE:    func(*cobra.Command, []string) error { return a.setSuspended(true, "Suspended") },
	}
}

func (a *app) resumeCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "resume",
		Short:   "Restart applying after suspend",
		Example: "  reconcile resume --dir /var/lib/reconcile",
		Args:    cobra.NoArgs,
		RunE:    func(*cobra.Command, []string) error { return a.setSuspended(false, "Resumed") },
	}
}

func (a *app) setSuspended(suspended bool, done string) error {
	if err := a.dir().SetSuspended(suspended); err != nil {
		return err
	}
	// The full path shows up a forgotten --dir.
	_, err := fmt.Printf("%s applying in %s.\n", done, report.Clean(resolved(a.cfg.Dir)))
	return err
}
