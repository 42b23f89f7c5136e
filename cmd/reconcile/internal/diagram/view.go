package diagram

import (
	"slices"

	"github.com/reconcile/reconcile/reconcile"
)

// A view is Content with its long lists cut to what a person would read.
type view struct {
	Content
	Diagnostics excerpt[reconcile.Diagnostic]
	Steps       excerpt[stepView]
	Events      excerpt[reconcile.Event]
	Installed   int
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

func newView(c Content) view {
	const mostDiagnostics, mostSteps, mostAssets, mostEvents = 100, 200, 20, 50
	v := view{Content: c, Events: first(mostEvents, c.History)}
	if c.Status == nil {
		return v
	}
	// What stops the pass comes first, so that no cut can hide it.
	errs, warnings := split(c.Status.Diagnostics, func(d reconcile.Diagnostic) bool { return d.Severity == reconcile.SeverityError })
	v.Diagnostics = first(mostDiagnostics, append(errs, warnings...))
	v.Guarded = c.Status.Outcome == reconcile.Held && slices.ContainsFunc(errs, func(d reconcile.Diagnostic) bool {
		return d.Code == "RemovalHeld" || d.Code == "ProtectedPackage"
	})
	steps := make([]stepView, len(c.Status.Steps))
	for i, s := range c.Status.Steps {
		lost, kept := split(s.Assets, func(a reconcile.AssetChange) bool {
			return a.Change == reconcile.AssetDeleted || a.Change == reconcile.AssetReplaced
		})
		steps[i] = stepView{s, first(mostAssets, append(lost, kept...))}
	}
	v.Steps = first(mostSteps, steps)
	for _, p := range c.Status.Packages {
		if p.InstalledRevision > 0 {
			v.Installed++
		}
	}
	return v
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
