package main

import (
	"github.com/spf13/cobra"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/report"
	"github.com/reconcile/reconcile/reconcile"
)

func (a *app) statusCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "status",
		Short:   "Show what is installed, and how the last pass went",
		Long:    "Status reads the data directory, and works while a daemon runs. It exits 0\nwhenever it can report, whatever the outcome of the last pass.",
		Example: "  reconcile status\n  reconcile status --dir /var/lib/reconcile --format json",
		Args:    cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			status, err := reconcile.ReadStatus(a.dir())
			if err != nil {
				return err
			}
			return a.output(status, func(p *report.Printer) { p.Status(status, a.dir(), a.cfg.DirFlags()) })
		},
	}
	a.formatFlag(cmd, "text", "json")
	return cmd
}
