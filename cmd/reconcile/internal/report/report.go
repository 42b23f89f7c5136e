package report

import (
	"fmt"
	"slices"

	"github.com/reconcile/reconcile/reconcile"
)

// A Report is what the formats write: one pass, or a dry run for each environment.
type Report struct {
	// Result is that of the run with the worst outcome.
	*reconcile.Result
	// PlanShown is set if a terminal has the plan already.
	PlanShown bool

	runs          []Run
	byEnvironment bool
}

// A Run is the dry run for one environment.
type Run struct {
	// Env is "" for the policy with no environment.
	Env string
	// FirstInstall is set if there was nothing to compare with.
	FirstInstall bool
	*reconcile.Result
}

// Of returns the report of one pass.
func Of(r *reconcile.Result) *Report { return &Report{Result: r, runs: []Run{{Result: r}}} }

// outcomes go from best to worst.
var outcomes = []reconcile.Outcome{reconcile.Unchanged, reconcile.Applied, reconcile.Planned, reconcile.Held, reconcile.Invalid, reconcile.Failed}

func compareOutcomes(a, b reconcile.Outcome) int {
	return slices.Index(outcomes, a) - slices.Index(outcomes, b)
}

// OfEnvironments returns one report of several runs. There must be at least one.
func OfEnvironments(runs []Run) *Report {
	worst := slices.MaxFunc(runs, func(a, b Run) int { return compareOutcomes(a.Outcome, b.Outcome) })
	return &Report{Result: worst.Result, runs: runs, byEnvironment: true}
}

// losses returns each loss once, labelled unless all runs have it.
func (r *Report) losses() (losses []reconcile.Loss) {
	for _, s := range r.sharedLosses() {
		s.item.What = join(s.item.What, r.label(s.envs))
		losses = append(losses, s.item)
	}
	return losses
}

// diagnostics is like losses.
func (r *Report) diagnostics() (diagnostics []reconcile.Diagnostic) {
	for _, s := range r.sharedDiagnostics() {
		diagnostics = append(diagnostics, r.labelled(s))
	}
	return diagnostics
}

// waiting is like losses.
func (r *Report) waiting() (lines []waitingLine) {
	for _, s := range r.sharedWaiting() {
		lines = append(lines, waitingLine{s.item, r.label(s.envs)})
	}
	return lines
}

// lines is like losses, for any lines of text about a run.
func (r *Report) lines(of func(Run) []string) (lines []string) {
	for _, s := range share(r.runs, of, whole) {
		lines = append(lines, join(s.item, r.label(s.envs)))
	}
	return lines
}

// A plan is the steps that some runs have in common. title is "" if there is only one run.
type plan struct {
	title string
	steps []reconcile.Step
}

// plans returns each plan that has steps once.
func (r *Report) plans() (plans []plan) {
	steps := func(run Run) [][]reconcile.Step { return [][]reconcile.Step{markDone(run.Result)} }
	for _, s := range share(r.runs, steps, whole) {
		switch {
		case len(s.item) == 0:
		case len(r.runs) == 1:
			plans = append(plans, plan{steps: s.item})
		default:
			plans = append(plans, plan{"In " + listEnvs(s.envs) + ":", s.item})
		}
	}
	return plans
}

// markDone returns the steps of a pass, and says which are done if not all are.
func markDone(r *reconcile.Result) []reconcile.Step {
	if r.Outcome == reconcile.Applied || r.Completed == 0 {
		return r.Steps
	}
	steps := slices.Clone(r.Steps)
	for i := range r.Completed {
		steps[i].Reason = "done: " + steps[i].Reason
	}
	return steps
}

// verdicts say how each run went, those that went alike in one line, the worst last.
func (r *Report) verdicts() (lines []string) {
	if len(r.runs) == 1 {
		return []string{Summary(r.Result)}
	}
	runs := slices.Clone(r.runs)
	slices.SortStableFunc(runs, func(a, b Run) int { return compareOutcomes(a.Outcome, b.Outcome) })
	for _, s := range share(runs, func(run Run) []string { return []string{run.verdict()} }, whole) {
		lines = append(lines, join(labelOf(s.envs), s.item))
	}
	return lines
}

func (run Run) verdict() string {
	if run.FirstInstall && run.Outcome == reconcile.Planned {
		return Summary(run.Result) + " This is a first install: there is nothing to compare with."
	}
	return Summary(run.Result)
}

// headline is the verdict in one line that has no text from outside.
func (r *Report) headline() string {
	if len(r.runs) == 1 {
		return Summary(r.Result)
	}
	words := map[reconcile.Outcome]string{reconcile.Unchanged: "No changes", reconcile.Planned: "Changes planned",
		reconcile.Held: "Held", reconcile.Invalid: "Invalid", reconcile.Failed: "Failed"}
	alike := slices.DeleteFunc(slices.Clone(r.runs), func(run Run) bool { return run.Outcome != r.Outcome })
	return fmt.Sprintf("%s%s in %d of %d environments.", words[r.Outcome], atCommit(r.Commit), len(alike), len(r.runs))
}
