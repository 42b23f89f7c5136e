package main

import (
	"bufio"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/report"
	"github.com/reconcile/reconcile/reconcile"
)

func (a *app) approveCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "approve [PLAN]",
		Short: "Release the plan that is held",
		Long: `Approve lets the plan that the last pass held go past the guards, until it has
finished. PLAN is its ID or its commit, whole or cut short: if another plan is
held by then, nothing is approved. A hold that arises later is not covered.

With no PLAN, a terminal shows the plan and asks. Elsewhere, whichever plan is
held is approved.`,
		Example: "  reconcile status                 read the held plan first\n  reconcile approve 3f9a1c2b7d40",
		Args:    cobra.MaximumNArgs(1),
		RunE:    func(_ *cobra.Command, args []string) error { return a.approve(args) },
	}
	a.formatFlag(cmd, "text", "json")
	return cmd
}

func (a *app) approve(args []string) (err error) {
	var name string
	asks := len(args) == 0 && term.IsTerminal(int(os.Stdin.Fd())) && term.IsTerminal(int(os.Stderr.Fd()))
	switch {
	case len(args) == 1 && args[0] == "": // An unset variable must not approve whatever is held.
		return usageError{errors.New("cannot approve an empty PLAN: give the ID that `reconcile status` prints")}
	case len(args) == 1:
		name = args[0]
	case asks:
		name, err = a.askForApproval()
	}
	var steps []reconcile.Step
	if err == nil {
		steps, err = reconcile.ApprovePlan(a.dir(), name, operator())
	}
	if err != nil {
		return fmt.Errorf("cannot approve in %s: %w", a.dir(), err)
	}
	return a.output(struct {
		versioned
		Steps []reconcile.Step `json:"steps"`
	}{currentFormat, steps}, func(p *report.Printer) {
		if !asks {
			p.Plan(nil, steps)
		}
		p.Approved(steps)
	})
}

// askForApproval shows the held plan, and returns its ID if the answer is yes.
func (a *app) askForApproval() (string, error) {
	status, err := reconcile.ReadStatus(a.dir())
	if err != nil {
		return "", err
	}
	if status.Plan == "" {
		return "", reconcile.ErrNothingHeld
	}
	err = printTo(os.Stderr, func(p *report.Printer) {
		p.Plan(status.Losses, status.Steps)
		p.Diagnostics(status.Diagnostics)
	})
	if err != nil {
		return "", err
	}
	fmt.Fprintf(os.Stderr, "\nApprove plan %s? [y/N] ", report.Clean(status.Plan))
	answer, _ := bufio.NewReader(os.Stdin).ReadString('\n') // no answer is a no
	if !slices.Contains([]string{"y", "yes"}, strings.ToLower(strings.TrimSpace(answer))) {
		return "", errors.New("the answer was not yes, so the plan stays held")
	}
	return status.Plan, nil
}
