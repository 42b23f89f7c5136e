package refs

import (
	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/inspect"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
	"github.com/reconcile/reconcile/reconcile/internal/patch"
)

type use = inspect.Use

// A unit is a base with its patches folded in, and all that can be worked out
// without looking at another package. It is kept from pass to pass, so that a
// pass repeats only the look-ups that cross packages.
type unit struct {
	*patch.Folded
	report inspect.Report
	// open are the uses that the unit does not settle by itself.
	open []group
	// parents are the distinct extends that each layer wrote, whether or not a
	// later one undid them.
	parents [][]group

	// Built when first needed:
	deepKeys     map[string]int             // the layer that first wrote each key, at any depth
	deleters     map[string]int             // the last layer to delete each key, of any kind
	entries      map[string]map[string]bool // the keys in each "kind.array"
	openBySource map[jsonc.SourceID][]group
	spellers     map[string]*diag.Speller
	places       map[groupKey][]jsonc.Pos
}

// analyse walks a folded base, and returns all that checking it needs.
func analyse(folded *patch.Folded, options inspect.Options) *unit {
	u, g := &unit{Folded: folded}, &grouper{groups: make([]group, 0, fewGroups)}
	u.report = inspect.Base(folded, options, func(ref use) {
		if !u.settles(ref) {
			g.add(ref)
		}
	})
	u.open = g.take()
	u.parents = make([][]group, len(u.Layers))
	for layer, p := range u.Layers {
		if p == nil {
			continue
		}
		for _, a := range p.Assets {
			if ref, ok := inspect.Parent(a); ok {
				g.add(ref)
			}
		}
		u.parents[layer] = g.take()
	}
	return u
}

// settles reports whether a use is in order whatever other packages there are.
func (u *unit) settles(ref use) bool {
	if ref.Extends {
		return false
	}
	id, ok := u.local(ref)
	return ok && !u.addedLater(id, ref)
}

// layerOf returns the layer that wrote v.
func (u *unit) layerOf(v jsonc.Value) int {
	if len(u.Layers) == 1 {
		return 0
	}
	layer, _ := u.LayerOf(v.Pos())
	return layer
}
