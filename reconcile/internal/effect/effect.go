// Package effect works out what one step does to a platform: the assets that it
// changes, the references that it begins and ends, and the stores that it loses.
package effect

import (
	"slices"

	"github.com/reconcile/reconcile/reconcile/api"
	"github.com/reconcile/reconcile/reconcile/internal/desired"
	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
	"github.com/reconcile/reconcile/reconcile/internal/refs"
	"github.com/reconcile/reconcile/reconcile/internal/stores"
)

// An Effect is what a step does to one base or folder.
type Effect struct {
	Assets []api.AssetChange
	Files  []api.NameChange
	Losses []stores.Loss
	// Events and the uses are what the order of steps goes by.
	Events []Event
	// Gains are the references that the step begins to make, and Drops those that it ends.
	Gains, Drops []Use
	// Targets are the assets that a patch's entries are about, before or after the step.
	Targets []manifest.ID
	// Unknown is set if the content before the step is not known.
	Unknown  bool
	Warnings diag.List
}

// An Event is an asset that a step adds, changes or deletes.
type Event struct {
	Change api.Change
	Base   string
	manifest.ID
	// Target is what a [Use] that means the asset leads to.
	Target refs.Ref
}

// A Use is a reference.
type Use struct {
	Text string
	// Targets are the assets that it may lead to.
	Targets []refs.Ref
	// Kinds are those that it may mean, or nil for any.
	Kinds []string
}

// Means reports whether u may refer to the asset of an event that has its target.
func (u Use) Means(e Event) bool { return u.Kinds == nil || slices.Contains(u.Kinds, e.Kind) }

// Merge adds what another effect of the same step has, and e lacks.
func (e *Effect) Merge(other Effect) {
	listed := map[string]int{}
	for i, c := range e.Assets {
		listed[c.ID] = i
	}
	for _, c := range other.Assets {
		i, ok := listed[c.ID]
		switch {
		case !ok:
			e.Assets = append(e.Assets, c)
		case destroys(c.Change) && !destroys(e.Assets[i].Change):
			e.Assets[i].Change = c.Change
		}
	}
	e.Files = append(e.Files, lacking(other.Files, e.Files, func(f api.NameChange) string { return f.Name })...)
	e.Losses = join(e.Losses, lacking(other.Losses, e.Losses, func(l stores.Loss) string { return l.What }))
	e.Events, e.Targets = join(e.Events, other.Events), join(e.Targets, other.Targets)
	e.Gains, e.Drops = join(e.Gains, other.Gains), join(e.Drops, other.Drops)
	e.Warnings = join(e.Warnings, other.Warnings)
	e.Unknown = e.Unknown || other.Unknown
}

// join appends without a copy where list is empty, as it mostly is.
func join[T any](list, more []T) []T {
	if len(list) == 0 {
		return slices.Clip(more)
	}
	return append(list, more...)
}

// lacking returns the items of list that others lacks.
func lacking[T any, K comparable](list, others []T, identity func(T) K) []T {
	if len(list) == 0 || len(others) == 0 {
		return list
	}
	has := map[K]bool{}
	for _, item := range others {
		has[identity(item)] = true
	}
	return slices.DeleteFunc(slices.Clone(list), func(item T) bool { return has[identity(item)] })
}

func destroys(c api.Change) bool { return c == api.AssetDeleted || c == api.AssetReplaced }

// list notes a change of an asset, for people and for the order of steps.
func (e *Effect) list(base string, c api.AssetChange, target refs.Ref) {
	id := manifest.ID{Kind: c.Kind, Key: c.Key}
	c.ID = desired.AssetID(base, id)
	e.Assets = append(e.Assets, c)
	e.Events = append(e.Events, Event{c.Change, base, id, target})
}
