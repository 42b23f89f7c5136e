package report

import (
	"cmp"
	"fmt"
	"strings"
	"time"

	"github.com/reconcile/reconcile/reconcile"
	"github.com/reconcile/reconcile/state"
)

func outcomeStyle(o reconcile.Outcome) style {
	switch o {
	case reconcile.Applied, reconcile.Unchanged:
		return green
	case reconcile.Planned, reconcile.Held:
		return yellow
	default:
		return red
	}
}

// Status writes the state of a data directory.
func (p *Printer) Status(s *reconcile.Status, dir state.Dir) {
	if s.Outcome == "" && len(s.Packages) == 0 {
		p.line("No pass has run in %s.", string(dir))
	} else {
		p.line("applied    %s", cmp.Or(ShortCommit(s.AppliedCommit), "-"))
	}
	if s.Outcome != "" {
		p.line("attempted  %s", cmp.Or(ShortCommit(s.AttemptedCommit), "-"))
		p.line("outcome    %s, since %s", p.paint(outcomeStyle(s.Outcome), string(s.Outcome)), s.Since.Format(time.RFC3339))
	}
	if s.Suspended {
		p.line("%s", p.paint(yellow, "Applying is suspended; run `reconcile resume`."))
	}
	if len(s.Packages) > 0 {
		p.packages(s.Packages)
	}
	if len(s.Steps) > 0 {
		p.gap()
		p.line("Still to do: %s.", totals(s.Steps, false))
		p.steps(s.Steps)
	}
	p.waiting(s.Waiting)
	p.Diagnostics(s.Diagnostics)
}

func (p *Printer) packages(packages []reconcile.PackageStatus) {
	width := max(len("PACKAGE"), columnWidth(packages, func(s reconcile.PackageStatus) string { return s.Package }))
	p.gap()
	p.line("%s", p.paint(faint, fmt.Sprintf("%-*s  STATE      REVISION", width, "PACKAGE")))
	for _, s := range packages {
		var notes []string
		note := func(when bool, text string) {
			if when {
				notes = append(notes, text)
			}
		}
		note(s.Version != "", "version "+s.Version)
		note(s.Protected, "protected")
		note(s.Next != "", "next: "+string(s.Next))
		note(s.State == state.Versioned, "its step has not finished")
		revision := "-"
		if s.Revision > 0 {
			revision = fmt.Sprint(s.Revision)
		}
		p.line("%-*s  %-9s  %8s  %s", width, s.Package, string(s.State), revision, p.paint(faint, strings.Join(notes, ", ")))
	}
}

// History writes past passes, newest first.
func (p *Printer) History(events []reconcile.Event) {
	if len(events) == 0 {
		p.line("No pass has been recorded.")
	}
	for _, e := range events {
		progress := ""
		if e.StepCount > 0 {
			progress = fmt.Sprintf("%d of %s done", e.Completed, count(e.StepCount, "step"))
		}
		p.line("%s  %-10s  %s  %s", e.Time.Format(time.RFC3339), cmp.Or(ShortCommit(e.Commit), "-"),
			p.paint(outcomeStyle(e.Outcome), fmt.Sprintf("%-9s", e.Outcome)), progress)
		for _, s := range e.Steps {
			m := markOf(s.Action)
			p.line("    %s %s", p.paint(m.style, m.sign+" "+string(s.Action)), s.Package)
		}
		if more := e.StepCount - len(e.Steps); more > 0 {
			p.line("    and %d more", more)
		}
		for _, d := range e.Diagnostics {
			p.line("    %s: %s", p.paint(red, d.Code), strings.Join(CleanLines(d.Message), " "))
		}
	}
}

// Approved says what an approval releases.
func (p *Printer) Approved(steps []reconcile.Step) {
	p.gap()
	p.line("Approved: %s. A running daemon applies it now; otherwise run `reconcile`.", cmp.Or(totals(steps, false), "no steps"))
}

// Resent says what the next pass will send again.
func (p *Printer) Resent(keys []string) {
	p.line("The next pass sends %s again. A running daemon does so now; otherwise run `reconcile`.", count(len(keys), "package"))
}
