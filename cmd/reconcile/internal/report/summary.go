package report

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/reconcile/reconcile/reconcile"
)

// Summary says in one line how a pass went.
func Summary(r *reconcile.Result) string {
	errors, warnings := bySeverity(r.Diagnostics)
	at := atCommit(r.Commit)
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
		line = fmt.Sprintf("Invalid%s: %s. Nothing was changed.", at, count(len(errors), "error"))
	case reconcile.Failed:
		if line = fmt.Sprintf("Failed%s.", at); len(r.Steps) > 0 {
			line = fmt.Sprintf("Failed%s, with %d of %s done.", at, r.Completed, count(len(r.Steps), "step"))
		}
	}
	if r.Finished {
		line += " The loader's finish has run."
	}
	if len(warnings) > 0 {
		line += " " + count(len(warnings), "warning") + "."
	}
	return line
}

func atCommit(commit string) string {
	if commit == "" {
		return ""
	}
	return " at " + ShortCommit(commit)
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
