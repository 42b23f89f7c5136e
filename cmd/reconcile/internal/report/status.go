package report

import (
	"cmp"
	"fmt"
	"strings"
	"time"

	"github.com/reconcile/reconcile/reconcile"
	"github.com/reconcile/reconcile/reconcile/shell"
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

// Status writes the state of a data directory: what it follows, any trouble, what is
// still to do, and the packages. flags end each command that it suggests.
func (p *Printer) Status(s *reconcile.Status, dir state.Dir, flags string) {
	errors, warnings := bySeverity(s.Diagnostics)
	if s.Outcome == "" && len(s.Packages) == 0 {
		p.line("No pass has run in %s.", string(dir))
	} else {
		p.statusHeader(s)
	}
	if s.Suspended {
		p.notice("Applying is suspended; run `" + shell.Command("reconcile resume", flags) + "`.")
	}
	p.Diagnostics(errors)
	p.losses(s.Losses)
	p.platformNotices(s, flags)
	if len(s.Steps) > 0 {
		p.gap()
		p.line("Still to do: %s.", totals(s.Steps, false))
		p.steps(s.Steps)
	}
	p.packages(s.Packages)
	p.waiting(Of(&reconcile.Result{Waiting: s.Waiting}).waiting())
	p.Diagnostics(warnings)
	if s.Approve != "" {
		p.gap()
		p.line("To release the held plan, run: %s", p.paint(bold, s.Approve))
	} else if s.Plan != "" {
		p.notice("Plan " + s.Plan + " is approved, and waits for the next pass.")
	}
}

func (p *Printer) statusHeader(s *reconcile.Status) {
	if s.Target != (reconcile.Target{}) {
		p.line("target     %s", targetLine(s.Target))
	}
	if s.Outcome != "" {
		meaning := ""
		if s.Outcome == reconcile.Planned {
			meaning = ": a pass is working through its steps, or was killed"
		}
		p.line("outcome    %s, since %s%s", p.paint(outcomeStyle(s.Outcome), string(s.Outcome)), s.Since.Format(time.RFC3339), meaning)
	}
	p.line("applied    %s  %s", cmp.Or(ShortCommit(s.AppliedCommit), "-"), s.AppliedSubject)
	if s.Outcome != "" {
		p.line("attempted  %s  %s", cmp.Or(ShortCommit(s.AttemptedCommit), "-"), s.AttemptedSubject)
	}
}

func targetLine(t reconcile.Target) string {
	labelled := func(label, value string) string {
		if value == "" {
			return ""
		}
		return label + " " + value
	}
	return joinWith(", ", cmp.Or(labelled("environment", t.Env), "no environment"),
		labelled("repository", t.Repo), labelled("ref", t.Ref), labelled("folder", t.Path))
}

func (p *Printer) notice(text string) {
	p.gap()
	p.line("%s", p.paint(yellow, text))
}

// platformNotices say where the platform is not as the commit has it.
func (p *Printer) platformNotices(s *reconcile.Status, flags string) {
	var drifted, resent []string
	for _, pkg := range s.Packages {
		if pkg.Resend {
			resent = append(resent, pkg.Package)
		} else if pkg.Drifted {
			drifted = append(drifted, pkg.Package)
		}
	}
	if len(drifted) > 0 {
		p.notice("Changed on the platform: " + listKeys(drifted) + ". To overwrite one, run `" + shell.Command("reconcile resend", flags, "KEY") + "`.")
	}
	if len(resent) > 0 {
		p.notice("The next pass sends again: " + listKeys(resent) + ".")
	}
	if s.FinishOwed {
		p.notice("The loader's finish is owed: each pass runs it until it has succeeded.")
	}
}

// phaseMeanings say what the names of the phases do not.
var phaseMeanings = map[state.Phase]string{
	state.Created:   "in an invalid commit, so not applied",
	state.Validated: "checked, and waiting for its step",
	state.Versioned: "its step has begun and not finished",
}

func (p *Printer) packages(packages []reconcile.PackageStatus) {
	if len(packages) == 0 {
		return
	}
	width := max(len("PACKAGE"), columnWidth(packages, func(s reconcile.PackageStatus) string { return s.Package }))
	p.gap()
	p.line("%s", p.paint(faint, fmt.Sprintf("%-*s  STATE      REVISION", width, "PACKAGE")))
	for _, s := range packages {
		revision := "-"
		if s.Revision > 0 {
			revision = fmt.Sprint(s.Revision)
		}
		p.line("%-*s  %-9s  %8s  %s", width, s.Package, string(s.State), revision, p.paint(faint, packageNotes(s)))
	}
}

func packageNotes(s reconcile.PackageStatus) string {
	var notes []string
	note := func(when bool, text string) {
		if when {
			notes = append(notes, text)
		}
	}
	note(s.State != state.Installed, phaseMeanings[s.State])
	note(s.Version != "", "version "+s.Version)
	note(s.Protected, "protected")
	note(s.Drifted, "changed on the platform")
	note(s.Resend, "to be sent again")
	note(s.Next != "", "a newer one is "+phaseMeanings[s.Next])
	return strings.Join(notes, "; ")
}
