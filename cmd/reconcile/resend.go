package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/report"
	"github.com/reconcile/reconcile/reconcile"
)

func (a *app) resendCommand() *cobra.Command {
	var all bool
	cmd := &cobra.Command{
		Use:   "resend KEY...",
		Short: "Have the next pass send packages to the loader again",
		Long: `Resend has the next pass send packages again as an update, with the patches above
them, even if they were changed on the platform. It works beside a daemon.`,
		Example:           "  reconcile resend cust_reports\n  reconcile resend --all",
		ValidArgsFunction: a.completeInstalled,
		RunE: func(_ *cobra.Command, keys []string) error {
			if all == (len(keys) > 0) {
				return usageError{errors.New("give either package keys or --all")}
			}
			keys, err := reconcile.Resend(a.dir(), keys, operator())
			if err != nil {
				return fmt.Errorf("cannot resend in %s: %w", a.dir(), err)
			}
			return a.output(struct {
				versioned
				Packages []string `json:"packages"`
			}{currentFormat, keys}, func(p *report.Printer) { p.Resent(keys) })
		},
	}
	cmd.Flags().BoolVar(&all, "all", false, "send every installed package again")
	a.formatFlag(cmd, "text", "json")
	return cmd
}
