package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/reconcile/reconcile/reconcile"
)

// A detail says how much of one pass the history lists. Its steps share the assets.
type detail struct{ losses, steps, assets int }

var (
	overview   = detail{losses: 20, steps: 15, assets: 30}
	onePackage = detail{losses: 200, steps: 200, assets: 1000}
)

// History writes past passes and operators' acts, newest first. key is the package
// that they have been narrowed to, or "".
func (p *Printer) History(trail []reconcile.Entry, key string) {
	most := onePackage
	switch {
	case key == "" && len(trail) == 0:
		p.line("No pass has been recorded.")
	case len(trail) == 0:
		p.line("Nothing has been recorded about %s; `reconcile status` lists the keys.", key)
	case key == "":
		most = overview
	}
	for _, entry := range trail {
		p.gap()
		if entry.Event != nil {
			p.event(entry.Event, most)
		} else {
			p.act(entry.Act, key)
		}
	}
}

func (p *Printer) event(e *reconcile.Event, most detail) {
	var progress, finish, id string
	if e.StepCount > 0 {
		progress = fmt.Sprintf("%d of %s done", e.Completed, count(e.StepCount, "step"))
	}
	if e.Finished {
		finish = "the loader's finish has run"
	}
	if e.Plan != "" {
		id = "plan " + e.Plan
	}
	p.line("%s  %-10s  %s  %s", e.Time.Format(time.RFC3339), cmp.Or(ShortCommit(e.Commit), "-"),
		p.paint(outcomeStyle(e.Outcome), fmt.Sprintf("%-9s", e.Outcome)), joinWith(", ", progress, finish, id))
	if e.Author != "" { // A folder or a work tree has none.
		p.line("    %s  %s", p.paint(bold, e.Subject), p.paint(faint, "by "+e.Author))
	}
	for _, d := range e.Diagnostics {
		p.line("    %s: %s", p.paint(red, d.Code), strings.Join(CleanLines(d.Message), " "))
	}
	for _, l := range firstOf(e.Losses, most.losses) {
		p.line("    %s  %s", p.paint(red, "! "+l.Name), lossLine(l))
	}
	p.more("    ", len(e.Losses)-most.losses)
	p.pastSteps(e, most)
}

func (p *Printer) pastSteps(e *reconcile.Event, most detail) {
	shown := notableSteps(e, most.steps)
	for _, i := range shown {
		s, m := e.Steps[i], markOf(e.Steps[i].Action)
		note := ""
		if i >= e.Completed {
			note = "not done"
		}
		p.line("    %s %s  %s", p.paint(m.style, m.sign+" "+string(s.Action)), s.Package, p.paint(faint, note))
		mostAssets := most.assets / len(shown)
		for _, j := range choose(len(s.Assets), mostAssets, func(j int) bool { return IsLoss(s.Assets[j]) }) {
			p.assetLine("        ", s.Assets[j])
		}
		p.more("        ", len(s.Assets)-mostAssets)
	}
	rest := e.StepCount - len(shown)
	if rest > 0 {
		p.line("    and %s; `reconcile history KEY` shows those of a package", count(rest, "more step"))
	}
}

// notableSteps prefers the step at which a pass stopped, and those that take something away.
func notableSteps(e *reconcile.Event, most int) []int {
	return choose(len(e.Steps), most, func(i int) bool {
		return i == e.Completed || e.Steps[i].Action == reconcile.Remove || slices.ContainsFunc(e.Steps[i].Assets, IsLoss)
	})
}

var actWords = map[string]string{"approve": "approved", "adopt": "adopted", "resend": "asked to resend", "suspend": "suspended applying", "resume": "resumed applying"}

func (p *Printer) act(a *reconcile.Act, key string) {
	what := listKeys(a.Packages)
	switch {
	case a.Plan != "":
		what = "plan " + a.Plan
	case key != "" && len(a.Packages) > mostKeys:
		what = fmt.Sprintf("%s and %d more", key, len(a.Packages)-1)
	}
	p.line("%s  %-10s  %s %s", a.Time.Format(time.RFC3339), cmp.Or(ShortCommit(a.Commit), "-"),
		p.paint(cyan, cmp.Or(a.By, "somebody")+" "+cmp.Or(actWords[a.Action], a.Action)), what)
}
