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

func (a *app) approve(args []string) error {
	// An unset variable must not approve whatever is held.
	if slices.Contains(args, "") {
		return usageError{errors.New("cannot approve an empty PLAN: give the ID that `reconcile status` prints")}
	}
	asks := len(args) == 0 && term.IsTerminal(int(os.Stdin.Fd())) && term.IsTerminal(int(os.Stderr.Fd()))
	plan, err := a.approvePlan(strings.Join(args, ""), asks)
	if err != nil {
		return fmt.Errorf("cannot approve in %s: %w", a.dir(), err)
	}
	return a.output(plan, func(p *report.Printer) {
		if !asks {
			p.Plan(plan.Losses, plan.Steps)
		}
		p.Approved(plan.Steps)
	})
}

// An approval is the JSON of the command.
type approval struct {
	versioned
	Steps  []reconcile.Step `json:"steps"`
	Losses []reconcile.Loss `json:"losses"`
}

func (a *app) approvePlan(name string, asks bool) (approval, error) {
	held, err := reconcile.ReadStatus(a.dir())
	if err != nil {
		return approval{}, err
	}
	if asks {
		name = held.Plan // and no other that is held by the time of the answer
		if err := askForApproval(held); err != nil {
			return approval{}, err
		}
	}
	steps, err := reconcile.ApprovePlan(a.dir(), name, operator())
	return approval{currentFormat, steps, held.Losses}, err
}

// askForApproval shows the held plan, and fails unless the answer is yes.
func askForApproval(held *reconcile.Status) error {
	if held.Plan == "" {
		return reconcile.ErrNothingHeld
	}
	if err := printTo(os.Stderr, func(p *report.Printer) { p.Held(held) }); err != nil {
		return err
	}
	fmt.Fprintf(os.Stderr, "\nApprove plan %s? [y/N] ", report.Clean(held.Plan))
	answer, _ := bufio.NewReader(os.Stdin).ReadString('\n') // no answer is a no
	if !slices.Contains([]string{"y", "yes"}, strings.ToLower(strings.TrimSpace(answer))) {
		return errors.New("the answer was not yes, so the plan stays held")
	}
	return nil
}
