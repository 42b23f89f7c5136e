package refs

import (
	"slices"

	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/inspect"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
	"github.com/reconcile/reconcile/reconcile/internal/resolve"
)

// A view is the world as the rules of one base see it.
type view struct {
	world *World
	from  scope
}

func (v view) Inherited(a manifest.Asset) (jsonc.Value, bool) {
	l := v.world.derive(v.from, a)
	return l.value, !l.unsure
}

func (v view) Follow(ref inspect.Use) (asset jsonc.Value, base string, ok bool) {
	t := v.world.find(v.from, ref)
	if t.outcome != found {
		return jsonc.Value{}, "", false
	}
	l := v.world.lineageOf(t)
	return l.value, t.node.Key, !l.unsure
}

// checkClaims finds a feature or setting that only one asset may have, and that
// several on the platform have. What is not ours to change counts as the first.
func (w *World) checkClaims() {
	var theirs, ours []inspect.Claim
	for _, u := range w.units {
		if u == nil {
			continue
		}
		for _, c := range u.report.Claims {
			switch author := w.graph.Lookup(c.At.Package); {
			case isChecked(author):
				ours = append(ours, c)
			case author.Status == resolve.Provided:
				theirs = append(theirs, c)
			}
		}
	}
	holders := map[string]inspect.Claim{}
	for i, c := range slices.Concat(theirs, ours) {
		first, taken := holders[c.Key]
		switch {
		case !taken:
			holders[c.Key] = c
		case i >= len(theirs):
			w.Faults.Add(diag.DuplicateEntry, c.At, "%s has %s, which only one asset may have, and %s of %s has too", c.Asset, c.Key, first.Asset, first.At.Package).
				Fix("keep it on one of them")
		}
	}
}
