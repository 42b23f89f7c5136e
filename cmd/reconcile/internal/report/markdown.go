package report

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/reconcile/reconcile/reconcile"
)

// sectionRoom is how many bytes the sections of a comment may take. GitHub's
// limit is 65,536 characters; the rest is for the verdict, the note on what was
// cut, and whatever a workflow adds.
const sectionRoom = 60_000

// Markdown writes a result as a pull-request comment: the verdict, losses and
// errors in the open, and the rest folded. Text from outside appears only in
// code blocks, where nothing is markup, a link or a mention.
func Markdown(w io.Writer, r *reconcile.Result) error {
	faults, doubts := bySeverity(r.Diagnostics)
	errors, deletions := diagnosticSection("error", faults), deletionSection(r.Losses, r.Steps)
	warnings, waiting := diagnosticSection("warning", doubts).folded(), waitingSection(r.Waiting).folded()

	room := sectionRoom
	room -= deletions.fill(room / 2)
	room -= errors.fill(room)
	room -= deletions.fill(room)
	// A long plan must not hide every warning, nor many warnings the plan.
	room -= warnings.fill(room / 4)
	steps, brief := fittingSteps(r.Steps, room)
	room -= steps.size()
	room -= warnings.fill(room)
	waiting.fill(room)

	var b strings.Builder
	var cut []string
	fmt.Fprintf(&b, "### %s\n", Summary(r))
	for _, s := range []*section{deletions, errors, steps, warnings, waiting} {
		b.WriteString(s.String())
		if left := s.total - s.shown; left > 0 {
			cut = append(cut, fmt.Sprintf("%d of %s", left, count(s.total, s.noun)))
		}
	}
	if brief {
		cut = append(cut, "the assets of some steps")
	}
	if len(cut) > 0 {
		fmt.Fprintf(&b, "\n**Left out to fit a comment:** %s. `--format text` lists everything.\n", strings.Join(cut, ", "))
	}
	_, err := io.WriteString(w, b.String())
	return err
}

func diagnosticSection(noun string, diagnostics []reconcile.Diagnostic) *section {
	const longestMessage = 4000
	return &section{noun: noun, language: "text", total: len(diagnostics), print: func(p *Printer, i int) {
		p.wrote = i > 0 // for the gap between two
		d := diagnostics[i]
		d.Message = clip(d.Message, longestMessage)
		p.diagnostic(d)
	}}
}

// deletionSection lists what a plan takes away: stored data first, then packages, then assets.
func deletionSection(losses []reconcile.Loss, steps []reconcile.Step) *section {
	var data, packages, assets, parts []string
	for _, l := range losses {
		data = append(data, l.Name+"  LOSS: "+lossLine(l))
	}
	if len(losses) > 0 {
		parts = append(parts, "stored data lost in "+count(len(losses), "place"))
	}
	for _, s := range steps {
		if s.Action == reconcile.Remove {
			packages = append(packages, s.Package+"  REMOVED: "+s.Reason)
		}
		for _, a := range s.Assets {
			if IsLoss(a) {
				assets = append(assets, s.Package+": "+assetLine(a))
			}
		}
	}
	if len(packages) > 0 {
		parts = append(parts, count(len(packages), "package")+" removed")
	}
	if len(assets) > 0 {
		parts = append(parts, count(len(assets), "asset")+" deleted or replaced")
	}
	lines := slices.Concat(data, packages, assets)
	return &section{noun: "deletion", language: "diff", total: len(lines),
		before: "\n> [!CAUTION]\n> **In this plan: " + strings.Join(parts, ", ") + ".**\n",
		print:  func(p *Printer, i int) { p.line("- %s", lines[i]) }}
}

// fittingSteps gives up asset detail before it gives up steps, and reports
// whether it did.
func fittingSteps(steps []reconcile.Step, room int) (s *section, brief bool) {
	for _, mostAssets := range []int{math.MaxInt, 50, 5, 0} {
		s = stepSection(steps, mostAssets).folded()
		if s.fill(room); s.shown == s.total {
			return s, brief
		}
		brief = slices.ContainsFunc(steps, func(s reconcile.Step) bool { return len(s.Assets) > 0 })
	}
	return s, brief
}

func stepSection(steps []reconcile.Step, mostAssets int) *section {
	width := columnWidth(steps, func(s reconcile.Step) string { return s.Package })
	return &section{noun: "step", language: "diff", total: len(steps), print: func(p *Printer, i int) {
		s := steps[i]
		p.line("%s %-7s %-*s  %s", markOf(s.Action).sign, string(s.Action), width, s.Package, s.Reason)
		p.names("dependency", s.Dependencies)
		shown := min(len(s.Assets), mostAssets)
		for _, a := range s.Assets[:shown] {
			p.asset(a)
		}
		if left := len(s.Assets) - shown; left > 0 {
			p.line("    %s not shown", count(left, "asset"))
		}
		if mostAssets > 0 {
			p.names("file", s.Files)
		}
	}}
}

func waitingSection(waiting []reconcile.Waiting) *section {
	return &section{noun: "waiting package", language: "text", total: len(waiting), print: func(p *Printer, i int) {
		p.line("waiting %s  for %s", waiting[i].Package, strings.Join(waiting[i].For, ", "))
	}}
}
