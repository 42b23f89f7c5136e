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

// Markdown writes a report as a pull-request comment: the verdict, losses and
// errors in the open, and the rest folded. Text from outside appears only in
// code blocks, where nothing is markup, a link or a mention.
func Markdown(w io.Writer, r *Report) error {
	faults, doubts := bySeverity(r.diagnostics())
	errors, deletions := diagnosticSection("error", faults), deletionSection(r)
	warnings, waiting := diagnosticSection("warning", doubts).folded(), waitingSection(r.waiting()).folded()
	verdicts := verdictSection(r)

	room := sectionRoom
	room -= verdicts.fill(room / 8)
	room -= deletions.fill(room / 2)
	room -= errors.fill(room)
	room -= deletions.fill(room)
	// A long plan must not hide every warning, nor many warnings the plan.
	room -= warnings.fill(room / 4)
	steps, brief := fittingSteps(r.plans(), room)
	room -= steps.size()
	room -= warnings.fill(room)
	waiting.fill(room)

	var b strings.Builder
	var cut []string
	fmt.Fprintf(&b, "### %s\n", r.headline())
	for _, s := range []*section{verdicts, deletions, errors, steps, warnings, waiting} {
		b.WriteString(s.String())
		if left := s.total - s.shown; left > 0 {
			cut = append(cut, fmt.Sprintf("%d of %s", left, count(s.total, s.noun)))
		}
	}
	if brief {
		cut = append(cut, "the assets of some steps")
	}
	if len(cut) > 0 {
		fmt.Fprintf(&b, "\n**Left out to fit a comment:** %s. `--format json` lists everything.\n", strings.Join(cut, ", "))
	}
	_, err := io.WriteString(w, b.String())
	return err
}

// verdictSection is empty unless the headline stands for several runs.
func verdictSection(r *Report) *section {
	var lines []string
	if len(r.runs) > 1 {
		lines = r.verdicts()
	}
	return &section{noun: "verdict", language: "text", total: len(lines), print: func(p *Printer, i int) { p.Line(lines[i]) }}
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
func deletionSection(r *Report) *section {
	var data, parts []string
	losses, packages, assets := r.losses(), r.lines(removedPackages), r.lines(lostAssets)
	for _, l := range losses {
		data = append(data, l.Name+"  LOSS: "+lossLine(l))
	}
	if len(losses) > 0 {
		parts = append(parts, "stored data lost in "+count(len(losses), "place"))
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

func removedPackages(run Run) (lines []string) {
	for _, s := range run.Steps {
		if s.Action == reconcile.Remove {
			lines = append(lines, s.Package+"  REMOVED: "+s.Reason)
		}
	}
	return lines
}

func lostAssets(run Run) (lines []string) {
	for _, s := range run.Steps {
		for _, a := range s.Assets {
			if IsLoss(a) {
				lines = append(lines, s.Package+": "+assetText(a))
			}
		}
	}
	return lines
}

// A stepRow is a step in the column of its plan, under the title if it is the first.
type stepRow struct {
	reconcile.Step
	title string
	width int
}

// fittingSteps gives up asset detail before it gives up steps, and reports
// whether it did.
func fittingSteps(plans []plan, room int) (s *section, brief bool) {
	var rows []stepRow
	for _, plan := range plans {
		title, width := plan.title, keyWidth(plan.steps)
		for _, step := range plan.steps {
			rows = append(rows, stepRow{step, title, width})
			title = ""
		}
	}
	for _, mostAssets := range []int{math.MaxInt, 50, 5, 0} {
		s = stepSection(rows, mostAssets).folded()
		if s.fill(room); s.shown == s.total {
			return s, brief
		}
		brief = slices.ContainsFunc(rows, func(row stepRow) bool { return len(row.Assets) > 0 })
	}
	return s, brief
}

func stepSection(rows []stepRow, mostAssets int) *section {
	return &section{noun: "step", language: "diff", total: len(rows), print: func(p *Printer, i int) {
		if rows[i].title != "" {
			p.wrote = i > 0 // for the gap between two plans
			p.gap()
			p.Line(rows[i].title)
		}
		p.step(rows[i].Step, rows[i].width, mostAssets)
	}}
}

func waitingSection(waiting []waitingLine) *section {
	return &section{noun: "waiting package", language: "text", total: len(waiting), print: func(p *Printer, i int) {
		p.line("waiting %s  %s", waiting[i].Package, waiting[i].reason())
	}}
}
