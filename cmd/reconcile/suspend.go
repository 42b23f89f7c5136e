package main

import (
	"github.com/spf13/cobra"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/config"
	"github.com/reconcile/reconcile/cmd/reconcile/internal/report"
	"github.com/reconcile/reconcile/reconcile"
	"github.com/reconcile/reconcile/state"
)

func (a *app) suspendCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "suspend",
		Short: "Pause applying",
		Long: `Suspend stops every pass on the data directory from applying, until resume. It
survives a restart. A running loader step finishes first, and commits are still
checked.`,
		Example: "  reconcile suspend --dir /var/lib/reconcile",
		Args:    cobra.NoArgs,
		RunE:    func(*cobra.Command, []string) error { return a.setSuspended(true, "suspend", "Suspended") },
	}
	a.formatFlag(cmd, "text", "json")
	return cmd
}

func (a *app) resumeCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "resume",
		Short:   "Restart applying after suspend",
		Example: "  reconcile resume --dir /var/lib/reconcile",
		Args:    cobra.NoArgs,
		RunE:    func(*cobra.Command, []string) error { return a.setSuspended(false, "resume", "Resumed") },
	}
	a.formatFlag(cmd, "text", "json")
	return cmd
}

func (a *app) setSuspended(suspended bool, action, done string) error {
	if err := a.dir().SetSuspended(suspended); err != nil {
		return err
	}
	a.recordAct(reconcile.Act{Action: action})
	dir := config.Resolved(a.cfg.Dir)
	if a.dir().Note(state.LastAttempt) == nil {
		note("Warning: no pass has run in %s. If a daemon is running, give its --config or --dir.", dir)
	}
	return a.output(struct {
		versioned
		Suspended bool `json:"suspended"`
	}{currentFormat, suspended}, func(p *report.Printer) { p.Line(done + " applying in " + dir + ".") })
}
