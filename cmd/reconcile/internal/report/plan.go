package report

import (
	"cmp"
	"fmt"
	"slices"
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
	return mark{"?", bold}
}

var changeMarks = map[reconcile.Change]mark{
	reconcile.AssetAdded:    {"+", green},
	reconcile.AssetUpdated:  {"~", yellow},
	reconcile.AssetReplaced: {"!", red},
	reconcile.AssetDeleted:  {"-", red},
}

// Result writes the losses, the steps, the waiting packages, the diagnostics, and
// one line of totals.
func (p *Printer) Result(r *reconcile.Result) {
	steps := r.Steps
	if r.Outcome != reconcile.Applied && r.Completed > 0 {
		steps = slices.Clone(steps)
		for i := range r.Completed {
			steps[i].Reason = "done: " + steps[i].Reason
		}
	}
	p.losses(r.Losses)
	p.steps(steps)
	p.Outcome(r)
}

// Plan writes the losses and the steps of a plan.
func (p *Printer) Plan(losses []reconcile.Loss, steps []reconcile.Step) {
	p.losses(losses)
	p.steps(steps)
}

// Outcome writes the rest of a result whose plan has been shown.
func (p *Printer) Outcome(r *reconcile.Result) {
	p.waiting(r.Waiting)
	p.Diagnostics(r.Diagnostics)
	p.gap()
	p.line("%s", p.paint(bold, Summary(r)))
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
	if l.Declared {
		return "the plan " + l.What + " (named under discard)"
	}
	return "the plan " + l.What
}

func (p *Printer) steps(steps []reconcile.Step) {
	if len(steps) > 0 {
		p.gap()
	}
	width := columnWidth(steps, func(s reconcile.Step) string { return s.Package })
	for _, s := range steps {
		m := markOf(s.Action)
		p.line("%s %-*s  %s", p.paint(m.style, fmt.Sprintf("%s %-7s", m.sign, s.Action)), width, s.Package, p.paint(faint, s.Reason))
		p.names("dependency", s.Dependencies)
		for _, a := range s.Assets {
			p.asset(a)
		}
		p.names("file", s.Files)
	}
}

func (p *Printer) names(noun string, changes []reconcile.NameChange) {
	const mostNames = 20
	for _, c := range changes[:min(len(changes), mostNames)] {
		m := changeMarks[c.Change]
		p.line("    %s", p.paint(m.style, m.sign+" "+noun+" "+c.Name))
	}
	if more := len(changes) - mostNames; more > 0 {
		p.line("    and %d more", more)
	}
}

func (p *Printer) asset(a reconcile.AssetChange) {
	const mostProperties = 12
	m := changeMarks[a.Change]
	p.line("    %s", p.paint(m.style, m.sign+" "+assetLine(a)))
	for i, c := range a.Properties {
		if i == mostProperties {
			p.line("        and %d more", len(a.Properties)-i)
			break
		}
		p.line("        %s", p.paint(propertyLine(c)))
	}
}

// IsLoss reports whether a change makes the platform delete what the asset held.
func IsLoss(a reconcile.AssetChange) bool {
	return a.Change == reconcile.AssetDeleted && a.MovedTo == "" || a.Change == reconcile.AssetReplaced
}

// assetLine names an asset, and spells out a change that loses data.
func assetLine(a reconcile.AssetChange) string {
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

func (p *Printer) waiting(waiting []reconcile.Waiting) {
	if len(waiting) > 0 {
		p.gap()
	}
	for _, w := range waiting {
		p.line("%s %s  %s", p.paint(faint, "  waiting"), w.Package, p.paint(faint, "for "+strings.Join(w.For, ", ")))
	}
}

// Summary says in one line how a pass went.
func Summary(r *reconcile.Result) string {
	errors := 0
	for _, d := range r.Diagnostics {
		if d.Severity == reconcile.SeverityError {
			errors++
		}
	}
	at := ""
	if r.Commit != "" {
		at = " at " + ShortCommit(r.Commit)
	}
	var line string
	switch r.Outcome {
	case reconcile.Planned:
		line = fmt.Sprintf("Plan%s: %s.", at, totals(r.Steps, false))
	case reconcile.Applied:
		line = fmt.Sprintf("Applied%s: %s.", at, totals(r.Steps, true))
	case reconcile.Unchanged:
		line = fmt.Sprintf("No changes%s.", at)
	case reconcile.Held:
		line = fmt.Sprintf("Held%s: %s.", at, cmp.Or(totals(r.Steps[r.Completed:], false), "nothing was changed"))
	case reconcile.Invalid:
		line = fmt.Sprintf("Invalid%s: %s. Nothing was changed.", at, count(errors, "error"))
	case reconcile.Failed:
		if line = fmt.Sprintf("Failed%s.", at); len(r.Steps) > 0 {
			line = fmt.Sprintf("Failed%s, with %d of %s done.", at, r.Completed, count(len(r.Steps), "step"))
		}
	}
	if r.Finished {
		line += " The loader's finish has run."
	}
	if warnings := len(r.Diagnostics) - errors; warnings > 0 {
		line += " " + count(warnings, "warning") + "."
	}
	return line
}

func totals(steps []reconcile.Step, done bool) string {
	byAction, lost := map[reconcile.Action]int{}, 0
	for _, s := range steps {
		byAction[s.Action]++
		for _, a := range s.Assets {
			if IsLoss(a) {
				lost++
			}
		}
	}
	var parts []string
	for _, a := range actions {
		if n := byAction[a.Action]; n > 0 && done {
			parts = append(parts, fmt.Sprint(n, " ", a.past))
		} else if n > 0 {
			parts = append(parts, fmt.Sprint(n, " to ", a.Action))
		}
	}
	text := strings.Join(parts, ", ")
	if lost > 0 {
		text += "; " + count(lost, "asset") + " deleted or replaced"
	}
	return text
}
