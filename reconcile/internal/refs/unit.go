package refs

import (
	"slices"
	"strings"

	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
	"github.com/reconcile/reconcile/reconcile/internal/patch"
)

// A unit is a base with its patches folded in, and all that can be worked out
// without looking at another package. It is kept from pass to pass, so that a
// pass repeats only the look-ups that cross packages.
type unit struct {
	*patch.Folded
	layers map[jsonc.SourceID]int // of the patches
	// open are the uses that the unit does not settle by itself.
	open []group
	// parents are the distinct extends that each layer wrote, whether or not a
	// later one undid them.
	parents [][]use
	// incomplete are the assets that lack a mandatory property of their own.
	incomplete []int

	// Built when first needed:
	deepKeys map[string]int // the layer that first wrote each key, at any depth
	deleters map[string]int // the last layer to delete each key, of any kind
	spellers map[string]*diag.Speller
}

// A group is the uses of one name by one layer, which stand or fall together.
type group struct {
	use
	others []jsonc.Pos
}

type groupKey struct {
	text, kind string
	source     jsonc.SourceID
	extends    bool
}

func (u use) key() groupKey {
	k := groupKey{text: u.Text(), source: u.Pos().Source, extends: u.extends}
	if u.kinds != nil {
		k.kind = u.kinds[0]
	}
	return k
}

func newUnit(folded *patch.Folded) *unit {
	u := &unit{Folded: folded, parents: make([][]use, len(folded.Layers))}
	for i, p := range folded.Layers[1:] {
		if u.layers == nil {
			u.layers = map[jsonc.SourceID]int{}
		}
		u.layers[p.Source] = i + 1
	}
	return u
}

// analyse fills in what checking needs.
func (u *unit) analyse() *unit {
	groups := map[groupKey]int{}
	u.eachUse(func(_ manifest.ID, ref use) {
		if id, ok := u.local(ref); ok && !ref.extends && !u.addedLater(id, ref) {
			return
		}
		if i, ok := groups[ref.key()]; ok {
			u.open[i].others = append(u.open[i].others, ref.Pos())
		} else {
			groups[ref.key()] = len(u.open)
			u.open = append(u.open, group{use: ref})
		}
	})
	clear(groups)
	for layer, p := range u.Layers {
		if p == nil {
			continue
		}
		for _, a := range p.Assets {
			if ref, ok := extendsOf(a); ok && groups[ref.key()] == 0 {
				groups[ref.key()] = 1
				u.parents[layer] = append(u.parents[layer], ref)
			}
		}
	}
	for i, a := range u.Assets {
		if !a.IsWholeKind() && manifest.Lacks(a.Kind, a.Value) != nil && !u.History[a.ID].Partial {
			u.incomplete = append(u.incomplete, i)
		}
	}
	return u
}

func (u *unit) eachUse(visit func(in manifest.ID, ref use)) {
	var in manifest.ID
	each := func(ref use) { visit(in, ref) }
	if base := u.Layers[0]; base != nil && base.Settings.Exists() {
		in = manifest.ID{Kind: "settings"}
		scan(manifest.Asset{ID: in, Value: base.Settings}, each)
	}
	for _, a := range u.Assets {
		in = a.ID
		scan(a, each)
	}
}

// layerOf returns the layer that wrote v.
func (u *unit) layerOf(v jsonc.Value) int { return u.layers[v.Pos().Source] }

// isOpen reports whether the unit may have assets that we do not know of.
func (u *unit) isOpen() bool { return u == nil || u.Layers[0] == nil || u.Layers[0].Broken }

// local looks for a bare name among the unit's assets.
func (u *unit) local(ref use) (manifest.ID, bool) {
	if strings.Contains(ref.Text(), "#") {
		return manifest.ID{}, false
	}
	return u.lookup(ref.kinds, ref.Text())
}

func (u *unit) lookup(kinds []string, name string) (manifest.ID, bool) {
	for _, kind := range kinds {
		if _, ok := u.Index[manifest.ID{Kind: kind, Key: name}]; ok {
			return manifest.ID{Kind: kind, Key: name}, true
		}
	}
	return manifest.ID{}, false
}

// addedLater reports whether a patch uses an asset that only a later one adds.
func (u *unit) addedLater(id manifest.ID, ref use) bool {
	layer := u.layerOf(ref.Value)
	return layer > 0 && u.History[id].AddedAfter(layer) > 0
}

// deleter returns the layer that deleted an asset, or 0. Nil kinds are all kinds.
func (u *unit) deleter(kinds []string, name string) (layer int) {
	for _, kind := range kinds {
		layer = max(layer, u.History[manifest.ID{Kind: kind, Key: name}].Deleted)
	}
	if kinds != nil {
		return layer
	}
	if u.deleters == nil {
		u.deleters = map[string]int{}
		for id, h := range u.History {
			u.deleters[id.Key] = max(u.deleters[id.Key], h.Deleted)
		}
	}
	return u.deleters[name]
}

// keys indexes every key of the unit, at any depth.
func (u *unit) keys() map[string]int {
	if u.deepKeys != nil {
		return u.deepKeys
	}
	u.deepKeys = map[string]int{}
	note := func(key string, layer int) {
		if first, ok := u.deepKeys[key]; key != "" && (!ok || layer < first) {
			u.deepKeys[key] = layer
		}
	}
	var walk func(v jsonc.Value)
	walk = func(v jsonc.Value) {
		for item := range v.Items() {
			walk(item)
		}
		for name, member := range v.Members() {
			if walk(member); name == "key" {
				note(member.Text(), u.layerOf(member))
			}
		}
	}
	for _, a := range u.Assets {
		if h := u.History[a.ID]; !h.Partial {
			note(a.Key, h.Added)
			walk(a.Value)
		}
	}
	if base := u.Layers[0]; base != nil {
		walk(base.Settings)
		for _, part := range base.Parts {
			note(part.Key, 0)
		}
	}
	return u.deepKeys
}

// nearest suggests an asset of the given kinds.
func (u *unit) nearest(kinds []string, name string) string {
	group := strings.Join(kinds, " ")
	if u.spellers[group] == nil {
		var names []string
		for _, a := range u.Assets {
			if kinds == nil || slices.Contains(kinds, a.Kind) {
				names = append(names, a.Key)
			}
		}
		if u.spellers == nil {
			u.spellers = map[string]*diag.Speller{}
		}
		u.spellers[group] = diag.NewSpeller(names)
	}
	return u.spellers[group].Nearest(name)
}
