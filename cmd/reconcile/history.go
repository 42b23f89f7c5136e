package main

import (
	"github.com/spf13/cobra"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/report"
	"github.com/reconcile/reconcile/reconcile"
)

func (a *app) historyCommand() *cobra.Command {
	var limit uint16
	cmd := &cobra.Command{
		Use:     "history",
		Short:   "Show past passes, newest first",
		Long:    "History lists the passes that did or found something new. A poll that changes\nnothing, and a retry that fails in the same way, are not listed.",
		Example: "  reconcile history\n  reconcile history --limit 0 --format json",
		Args:    cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			events, err := reconcile.ReadHistory(a.dir(), int(limit))
			if err != nil {
				return err
			}
			return a.output(struct {
				versioned
				History []reconcile.Event `json:"history"`
			}{currentFormat, events}, func(p *report.Printer) { p.History(events) })
		},
	}
	cmd.Flags().Uint16Var(&limit, "limit", 20, "show at most `N` passes; 0 shows all")
	a.formatFlag(cmd, "text", "json")
	return cmd
}
