package effect

import (
	"maps"
	"slices"

	"github.com/reconcile/reconcile/reconcile/api"
	"github.com/reconcile/reconcile/reconcile/internal/dawiso"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
	"github.com/reconcile/reconcile/reconcile/internal/loaded"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
	"github.com/reconcile/reconcile/reconcile/internal/patch"
)

// A cut is what the entries of a patch take from an asset, whatever comes after
// them. Comparing two folds misses that where the thing is given back, or lies in
// a base of which we have no copy.
type cut struct {
	whole bool
	holds []hold
	// arrays are those that it gives anew, without actions.
	arrays []string
}

func (s *Stack) cutOf(kind string, entries []jsonc.Value) (c cut) {
	for _, entry := range entries {
		action := patch.ActionOf(entry)
		c.whole = c.whole || action == patch.Delete
		for _, property := range dawiso.Assignments(kind) {
			given, hasActions := entry.Get(property), false
			for item := range given.Items() {
				hasActions = hasActions || patch.ActionOf(item) != ""
				if patch.ActionOf(item) == patch.Delete {
					name := s.spell(property, assignedKey(item))
					c.holds = append(c.holds, hold{property, name, name})
				}
			}
			if given.Exists() && !hasActions && (action == patch.Update || action == "") {
				c.arrays = append(c.arrays, property)
			}
		}
	}
	return c
}

// cuts returns the losses that sending a patch has besides those of listed.
func (s *Stack) cuts(old, sent *loaded.Content, listed Effect) Effect {
	c := &comparison{Stack: s, sent: sent}
	changes := map[manifest.ID]api.Change{}
	for _, e := range listed.Events {
		changes[e.ID] = e.Change
	}
	earlier := s.now.entries(old)
	for _, id := range slices.SortedFunc(maps.Keys(c.entries()), manifest.CompareIDs) {
		cut := s.cutOf(id.Kind, c.entries()[id])
		stays := changes[id] == "" || changes[id] == api.AssetUpdated
		if stays && (cut.whole || len(cut.holds)+len(cut.arrays) > 0) {
			c.noteCut(id, cut, s.cutOf(id.Kind, earlier[id]))
		}
	}
	return c.Effect
}

func (c *comparison) noteCut(id manifest.ID, sent, earlier cut) {
	now := c.now.resolve(id)
	if !now.own.Exists() {
		return
	}
	if sent.whole {
		c.list(c.now.key, api.AssetChange{Change: api.AssetReplaced, Kind: id.Kind, Key: id.Key})
		c.loseAsset(id, api.AssetReplaced, now)
		return
	}
	gone := ended(sent.holds, c.holds(id, now))
	c.loseEach(id, now, ended(sent.holds, gone))
	if !now.partial {
		return
	}
	c.loseEach(id, now, ended(gone, earlier.holds))
	for _, property := range sent.arrays {
		if !slices.Contains(earlier.arrays, property) {
			l := lossOf(c.now.key, "", id, "replaces the "+property+" of %s, and so takes off any others that it has there")
			l.Stored, l.At = true, c.placeOf(id, property)
			c.Losses = append(c.Losses, l)
		}
	}
}
