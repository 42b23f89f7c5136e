package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/report"
	"github.com/reconcile/reconcile/reconcile"
)

func (a *app) approveCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "approve",
		Short: "Release the plan that is held",
		Long: `Approve lets exactly the plan that the last pass held go past the guards, until
it has finished. If a new commit changes the plan, it is guarded again.`,
		Example: "  reconcile status     read the held plan first\n  reconcile approve",
		Args:    cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			steps, err := reconcile.Approve(a.dir())
			if err != nil {
				return fmt.Errorf("cannot approve in %s: %w", a.dir(), err)
			}
			return a.output(struct {
				versioned
				Steps []reconcile.Step `json:"steps"`
			}{currentFormat, steps}, func(p *report.Printer) { p.Approved(steps) })
		},
	}
	a.formatFlag(cmd, "text", "json")
	return cmd
}
