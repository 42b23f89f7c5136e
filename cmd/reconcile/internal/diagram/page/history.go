package page

import (
	"fmt"
	"slices"

	"github.com/reconcile/reconcile/reconcile"
)

// MostEntries is how many passes and acts a page shows.
const MostEntries = 50

const mostActPackages = 100

// An entryView is a pass, with its Plan, or an act, with its Packages.
type entryView struct {
	reconcile.Entry
	ID       string
	Plan     planView
	Packages excerpt[string]
}

func newEntryViews(history []reconcile.Entry) excerpt[entryView] {
	entries := first(MostEntries, history)
	views := make([]entryView, len(entries.Shown))
	given := ids{}
	// The oldest goes first, so that a new entry takes no ID from an earlier one.
	for i, entry := range slices.Backward(entries.Shown) {
		if entry.Act != nil {
			views[i] = actView(entry, given)
		} else {
			views[i] = passView(entry, given)
		}
	}
	return excerpt[entryView]{views, entries.Total}
}

func actView(entry reconcile.Entry, given ids) entryView {
	act := entry.Act
	id := given.next("act", fmt.Sprint(act.Time.UnixNano(), act.Action))
	return entryView{Entry: entry, ID: id, Packages: first(mostActPackages, act.Packages)}
}

func passView(entry reconcile.Entry, given ids) entryView {
	pass := entry.Event
	plan := newPlanView(pass.Steps, pass.Losses, roomForPass)
	plan.Steps.Total = max(plan.Steps.Total, pass.StepCount) // The history itself keeps only so many.
	id := given.next("pass", fmt.Sprint(pass.Time.Unix(), pass.Commit, pass.Outcome))
	return entryView{Entry: entry, ID: id, Plan: plan}
}
