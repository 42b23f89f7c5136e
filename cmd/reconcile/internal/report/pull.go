package report

import "github.com/reconcile/reconcile/reconcile"

// Pull writes what a pull changed, or in a dry run would change, and how it ended.
func (p *Printer) Pull(r *reconcile.Result, dryRun bool) {
	steps := r.Steps[:r.Completed]
	if dryRun {
		steps = r.Steps
	}
	p.steps(steps)
	p.Diagnostics(r.Diagnostics)
	p.gap()
	p.line("%s", p.paint(bold, pullVerdict(r)))
}

func pullVerdict(r *reconcile.Result) string {
	switch {
	case r.Outcome == reconcile.Unchanged:
		return "Nothing to pull: no package differs from the platform's."
	case r.Outcome == reconcile.Planned:
		return count(len(r.Steps), "package") + " to pull. Nothing was written."
	case r.Outcome == reconcile.Applied:
		return "Pulled " + count(r.Completed, "package") + ". Review the changes, and commit them."
	case r.Completed > 0:
		return "The pull failed after " + count(r.Completed, "package") + ". The others are as they were."
	}
	return "The pull failed. Nothing was written."
}
