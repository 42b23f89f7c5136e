package diagram

import (
	"slices"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/report"
	"github.com/reconcile/reconcile/reconcile"
)

// A view is Content with its long lists cut to what a person would read.
type view struct {
	Content
	Diagnostics excerpt[reconcile.Diagnostic]
	Steps       excerpt[stepView]
	Events      excerpt[reconcile.Event]
	// Installed counts packages, and Destructive the steps that remove a package
	// or lose an asset.
	Installed, Destructive int
	// Guarded is set if a guard holds the plan. Suspension alone also gives Held.
	Guarded bool
}

type stepView struct {
	reconcile.Step
	Changes excerpt[reconcile.AssetChange]
}

// An excerpt is the start of a list.
type excerpt[T any] struct {
	Shown []T
	Total int
}

func first[T any](limit int, list []T) excerpt[T] {
	return excerpt[T]{list[:min(limit, len(list))], len(list)}
}

// More is how many entries are not shown.
func (e excerpt[T]) More() int { return e.Total - len(e.Shown) }

// The most entries that a list of the page has.
const mostDiagnostics, mostSteps, mostAssets, mostEvents = 100, 200, 20, 50

// newView puts first what a cut must not hide: errors, removals and deletions.
func newView(c Content) view {
	v := view{Content: c, Events: first(mostEvents, c.History)}
	if c.Status == nil {
		return v
	}
	errs, warnings := split(c.Status.Diagnostics, isError)
	v.Diagnostics = first(mostDiagnostics, slices.Concat(errs, warnings))
	v.Guarded = c.Status.Outcome == reconcile.Held && slices.ContainsFunc(errs, isGuard)

	steps := c.Status.Steps
	destructive, others := split(steps, isDestructive)
	if len(steps) > mostSteps {
		steps = slices.Concat(destructive, others)
	}
	v.Destructive, v.Steps.Total = len(destructive), len(steps)
	for _, s := range first(mostSteps, steps).Shown {
		lost, kept := split(s.Assets, report.IsLoss)
		v.Steps.Shown = append(v.Steps.Shown, stepView{s, first(mostAssets, slices.Concat(lost, kept))})
	}

	for _, p := range c.Status.Packages {
		if p.InstalledRevision > 0 {
			v.Installed++
		}
	}
	return v
}

func isError(d reconcile.Diagnostic) bool { return d.Severity == reconcile.SeverityError }

func isGuard(d reconcile.Diagnostic) bool {
	return d.Code == "RemovalHeld" || d.Code == "ProtectedPackage"
}

func isDestructive(s reconcile.Step) bool {
	return s.Action == reconcile.Remove || slices.ContainsFunc(s.Assets, report.IsLoss)
}

// split copies the entries that match, and the rest, into new slices.
func split[T any](list []T, match func(T) bool) (yes, no []T) {
	for _, entry := range list {
		if match(entry) {
			yes = append(yes, entry)
		} else {
			no = append(no, entry)
		}
	}
	return yes, no
}
