package report

import (
	"fmt"
	"math"
	"strings"

	"github.com/reconcile/reconcile/reconcile"
)

// A mark is how an action or a change is shown.
type mark struct {
	sign  string
	style style
}

// actions are in the order of the totals.
var actions = []struct {
	reconcile.Action
	mark
	past string
}{
	{reconcile.Install, mark{"+", green}, "installed"},
	{reconcile.Update, mark{"~", yellow}, "updated"},
	{reconcile.Reapply, mark{"^", yellow}, "reapplied"},
	{reconcile.Repair, mark{"*", cyan}, "repaired"},
	{reconcile.Remove, mark{"-", red}, "removed"},
	{reconcile.Forget, mark{".", faint}, "forgotten"},
	{reconcile.Adopt, mark{"=", cyan}, "adopted"},
}

func markOf(action reconcile.Action) mark {
	for _, a := range actions {
		if a.Action == action {
			return a.mark
		}
	}
	if action == reconcile.Pull {
		return mark{"<", cyan}
	}
	return mark{"?", bold}
}

var changeMarks = map[reconcile.Change]mark{
	reconcile.AssetAdded:    {"+", green},
	reconcile.AssetUpdated:  {"~", yellow},
	reconcile.AssetReplaced: {"!", red},
	reconcile.AssetDeleted:  {"-", red},
}

// Report writes the losses, the steps, the waiting packages, the diagnostics, and
// a line of totals for each run. It leaves out a plan that has been shown.
func (p *Printer) Report(r *Report) {
	if r.PlanShown {
		p.wrote = true // for the gap below the last step
	} else {
		p.losses(r.losses())
		p.plans(r.plans())
	}
	p.waiting(r.waiting())
	p.Diagnostics(r.diagnostics())
	p.verdicts(r)
}

func (p *Printer) verdicts(r *Report) {
	p.gap()
	for _, line := range r.verdicts() {
		p.line("%s", p.paint(bold, line))
	}
}

// Plan writes the losses and the steps of a plan.
func (p *Printer) Plan(losses []reconcile.Loss, steps []reconcile.Step) {
	p.losses(losses)
	p.steps(steps)
}

func (p *Printer) losses(losses []reconcile.Loss) {
	if len(losses) == 0 {
		return
	}
	p.gap()
	p.line("%s", p.paint(bold, "Losses of stored data:"))
	width := columnWidth(losses, func(l reconcile.Loss) string { return l.Name })
	for _, l := range losses {
		p.line("%s  %s", p.paint(red, fmt.Sprintf("! %-*s", width, l.Name)), lossLine(l))
	}
}

func lossLine(l reconcile.Loss) string {
	if l.Why != "" {
		return "the plan " + l.What + " (named under discard: " + l.Why + ")"
	}
	if l.Declared {
		return "the plan " + l.What + " (named under discard)"
	}
	return "the plan " + l.What
}

func (p *Printer) plans(plans []plan) {
	for _, plan := range plans {
		if plan.title != "" {
			p.gap()
			p.line("%s", p.paint(bold, plan.title))
			p.wrote = false // no gap below it
		}
		p.steps(plan.steps)
	}
}

func (p *Printer) steps(steps []reconcile.Step) {
	if len(steps) > 0 {
		p.gap()
	}
	width := keyWidth(steps)
	for _, s := range steps {
		p.step(s, width, math.MaxInt)
	}
}

func keyWidth(steps []reconcile.Step) int {
	return columnWidth(steps, func(s reconcile.Step) string { return s.Package })
}

// step writes a step with at most so many of its assets, and with none, no files either.
func (p *Printer) step(s reconcile.Step, width, mostAssets int) {
	m := markOf(s.Action)
	p.line("%s %-*s  %s", p.paint(m.style, fmt.Sprintf("%s %-7s", m.sign, s.Action)), width, s.Package, p.paint(faint, s.Reason))
	p.names("dependency", s.Dependencies)
	for _, a := range firstOf(s.Assets, mostAssets) {
		p.asset(a)
	}
	if len(s.Assets) > mostAssets {
		p.line("    %s not shown", count(len(s.Assets)-mostAssets, "asset"))
	}
	if mostAssets > 0 {
		p.files(s.Files)
	}
}

func (p *Printer) asset(a reconcile.AssetChange) {
	const mostProperties = 12
	p.assetLine("    ", a)
	for _, c := range firstOf(a.Properties, mostProperties) {
		p.line("        %s", p.paint(propertyLine(withTypeNames(c))))
	}
	p.more("        ", len(a.Properties)-mostProperties)
}

func (p *Printer) assetLine(indent string, a reconcile.AssetChange) {
	m := changeMarks[a.Change]
	if a.MovedTo != "" || a.MovedFrom != "" {
		m = mark{">", cyan} // Nothing is added, and nothing lost.
	}
	p.line("%s%s", indent, p.paint(m.style, m.sign+" "+assetText(a)))
}

// IsLoss reports whether a change makes the platform delete what the asset held.
func IsLoss(a reconcile.AssetChange) bool {
	return a.Change == reconcile.AssetDeleted && a.MovedTo == "" || a.Change == reconcile.AssetReplaced
}

// assetText names an asset, and spells out a change that loses data.
func assetText(a reconcile.AssetChange) string {
	line := strings.TrimSpace(a.Kind + " " + a.Key)
	switch {
	case a.MovedTo != "":
		return line + "  moves to " + a.MovedTo
	case a.MovedFrom != "":
		return line + "  moves here from " + a.MovedFrom
	case a.RenamedTo != "":
		return fmt.Sprintf("%s  DELETED; it looks renamed to %s, which the platform takes as a delete and an add", line, a.RenamedTo)
	case a.Change == reconcile.AssetDeleted:
		return line + "  DELETED"
	case a.Change == reconcile.AssetReplaced:
		return line + "  REPLACED: deleted and added again"
	}
	return line
}

func propertyLine(c reconcile.PropertyChange) (style, string) {
	switch {
	case c.From == "":
		return green, fmt.Sprintf("+ %s: %s", c.Path, c.To)
	case c.To == "":
		return red, fmt.Sprintf("- %s: %s", c.Path, c.From)
	}
	return yellow, fmt.Sprintf("~ %s: %s -> %s", c.Path, c.From, c.To)
}

// A waitingLine is a waiting package with the label of its environments.
type waitingLine struct {
	reconcile.Waiting
	label string
}

func (p *Printer) waiting(lines []waitingLine) {
	if len(lines) > 0 {
		p.gap()
	}
	for _, w := range lines {
		p.line("%s %s  %s", p.paint(faint, "  waiting"), w.Package, p.paint(faint, w.reason()))
	}
}

func (w waitingLine) reason() string { return join("for", strings.Join(w.For, ", "), w.label) }
