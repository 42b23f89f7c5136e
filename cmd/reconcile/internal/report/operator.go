package report

import (
	"cmp"

	"github.com/reconcile/reconcile/reconcile"
)

const nextPass = "A running daemon starts now; otherwise run `reconcile apply` as usual."

// Held writes the plan that a guard holds, with where it would be applied and why it is held.
func (p *Printer) Held(s *reconcile.Status) {
	errors, _ := bySeverity(s.Diagnostics)
	p.statusHeader(s)
	p.Plan(s.Losses, s.Steps)
	p.Diagnostics(errors)
}

// Approved says what an approval releases.
func (p *Printer) Approved(steps []reconcile.Step) {
	p.gap()
	p.line("%s %s", p.paint(bold, "Approved: "+cmp.Or(totals(steps, false), "no steps")+"."), nextPass)
}

// Resent says what the next pass will send again.
func (p *Printer) Resent(keys []string) {
	steps := make([]reconcile.Step, len(keys))
	for i, key := range keys {
		steps[i] = reconcile.Step{Action: reconcile.Update, Package: key, Reason: "to be sent again"}
	}
	p.steps(steps)
	p.gap()
	p.line("%s %s", p.paint(bold, "The next pass sends "+count(len(keys), "package")+" again, with any patches above."), nextPass)
}
