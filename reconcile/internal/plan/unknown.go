package plan

import (
	"slices"

	"github.com/reconcile/reconcile/reconcile/api"
	"github.com/reconcile/reconcile/reconcile/internal/effect"
	"github.com/reconcile/reconcile/reconcile/internal/loaded"
)

// takeUnknown is take where what was loaded is not known. The state's own list
// of the assets may still show the step to be safe.
func (w *walk) takeUnknown(s *Step, before, after role, now *loaded.Content) effect.Effect {
	arrival := w.arrive(s, after, now)
	e := effect.Unsure(w.key, s.Key)
	e.Gains, e.Targets = arrival.Gains, arrival.Targets
	base := w.Desired.Selected(w.key)
	switch {
	case before == asPatch && w.baseIsLost():
		e.Losses = nil
	case before == asBase && after != asBase && !w.release(s.Old).AutoInstall:
		e.Losses = []effect.Loss{packageLoss(s)}
	case base != nil && w.isListed():
		e.Losses = effect.Remembered(w.key, w.key, w.base.Assets, effect.Inventory(w.Desired, base))
		// A patch that is sent again sends its deletes again.
		e.Merge(effect.Effect{Losses: arrival.Losses})
	case s.Old.Listed && after == asPatch:
		e.Losses[0].Supplier = ""
		e.Losses = append(e.Losses, effect.Remembered(w.key, s.Key, s.Old.Assets, effect.Inventory(w.Desired, s.Node))...)
	}
	return e
}

// isListed reports whether the state's list of the base's assets can show its steps
// to be safe. That of format 1 does not say which layer supplies an asset, so it
// will do only while no patch changes.
func (w *walk) isListed() bool {
	if w.base == nil || !w.base.Listed {
		return false
	}
	fromFormat1 := slices.ContainsFunc(w.base.Assets, func(a loaded.Asset) bool { return a.Holds == "" })
	patchChanges := slices.ContainsFunc(w.chains[w.key], func(s *Step) bool { return s.Base != "" && s.Action != api.Reapply })
	return !fromFormat1 || !patchChanges
}
