package report

import (
	"fmt"
	"time"

	"github.com/reconcile/reconcile/reconcile"
)

// Applying writes the plan of a pass whose first step is about to begin.
func (p *Printer) Applying(r *reconcile.Result) {
	p.Plan(r.Losses, r.Steps)
	p.gap()
	p.line("%s", p.paint(bold, fmt.Sprintf("Applying%s: %s.", atCommit(r.Commit), totals(r.Steps, false))))
}

// StepBegan starts the line that [Printer.StepEnded] completes.
func (p *Printer) StepBegan(s reconcile.StepReport) {
	digits := len(fmt.Sprint(s.Total))
	counter := fmt.Sprintf("[%*d/%d]", digits, s.Number, s.Total)
	fmt.Fprintf(p.w, "%s %s %s ... ", p.paint(faint, counter), s.Step.Action, Clean(s.Step.Package))
}

// StepEnded says how a step went. The cause of a failure comes with the outcome.
func (p *Printer) StepEnded(s reconcile.StepReport, took time.Duration) {
	end := p.paint(green, "done")
	if s.Err != nil {
		end = p.paint(red, "failed")
	}
	p.line("%s %s", end, p.paint(faint, fmt.Sprintf("(%.1fs)", took.Seconds())))
}
