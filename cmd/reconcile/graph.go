package main

import (
	"os"

	"github.com/spf13/cobra"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/report"
	"github.com/reconcile/reconcile/reconcile"
)

func (a *app) graphCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "graph",
		Short: "Print the dependency graph",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return a.inspect(cmd.Context(), func(d *reconcile.Desired) error { return report.JSON(os.Stdout, d.Graph()) })
		},
	}
}
