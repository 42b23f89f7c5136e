// Package patch folds a chain of patches into its base.
package patch

import (
	"maps"
	"slices"
	"strings"

	"github.com/reconcile/reconcile/reconcile/internal/dawiso"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
)

// Fold applies patches in order to base, which may be nil.
func Fold(base *manifest.Package, patches ...*manifest.Package) *Folded {
	if base != nil && len(patches) == 0 {
		return &Folded{Layers: []*manifest.Package{base}, Assets: base.Assets, Index: base.Index}
	}
	f := NewFolder(base)
	for _, p := range patches {
		f.Apply(p)
	}
	return f.finish(f.out)
}

// A Folder applies patches one at a time, each at a cost in proportion to its
// own size.
type Folder struct {
	out   Folded
	kinds map[string]*node
	// built has the patched assets that have been asked for since they last changed.
	built map[*element]jsonc.Value
}

// NewFolder starts from base, which may be nil.
func NewFolder(base *manifest.Package) *Folder {
	f := &Folder{kinds: map[string]*node{}, out: Folded{
		Layers:  []*manifest.Package{base},
		History: map[manifest.ID]History{},
		patches: map[jsonc.SourceID]int{},
	}}
	if base == nil {
		return f
	}
	for _, a := range base.Assets {
		if a.IsWholeKind() {
			f.kinds[a.Kind] = &node{raw: a.Value}
		} else {
			f.assetsOf(a.Kind).push(a.Key, a.Value)
		}
	}
	return f
}

// assetsOf returns the list of a kind, or nil if the kind is not an array.
func (f *Folder) assetsOf(kind string) *entries {
	if f.kinds[kind] == nil {
		f.kinds[kind] = &node{entries: newEntries(f.out.BaseKey())}
	}
	return f.kinds[kind].entries
}

// Result returns the base as it now stands. The Folder can go on afterwards.
func (f *Folder) Result() *Folded {
	out := f.out
	out.History, out.patches = maps.Clone(out.History), maps.Clone(out.patches)
	out.removals, out.sketches = maps.Clone(out.removals), maps.Clone(out.sketches)
	return f.finish(out)
}

// finish fills in the assets of out.
func (f *Folder) finish(out Folded) *Folded {
	if base := out.Layers[0]; base != nil {
		out.Assets = make([]manifest.Asset, 0, len(base.Assets)+len(out.History))
	}
	for _, kind := range slices.Sorted(maps.Keys(f.kinds)) {
		n := f.kinds[kind]
		if n.entries == nil {
			out.Assets = append(out.Assets, manifest.Asset{ID: manifest.ID{Kind: kind}, Value: n.value()})
			continue
		}
		for e := range n.entries.all() {
			out.Assets = append(out.Assets, manifest.Asset{ID: manifest.ID{Kind: kind, Key: e.id}, Value: e.value()})
		}
	}
	return out.With(out.Assets)
}

// Apply applies the entries of one more patch.
func (f *Folder) Apply(p *manifest.Package) {
	layer := len(f.out.Layers)
	f.out.Layers = append(f.out.Layers, p)
	f.out.patches[p.Source] = layer
	for _, entry := range p.Assets {
		edit{Folder: f, layer: layer, asset: entry.ID}.apply(entry.Value)
	}
}

// Applied returns the number of patches applied so far.
func (f *Folder) Applied() int { return len(f.out.Layers) - 1 }

// Asset returns one asset as it now stands, which is the absent Value if there
// is none, with its history and whether any patch has named it.
func (f *Folder) Asset(id manifest.ID) (v jsonc.Value, h History, named bool) {
	h, named = f.out.History[id]
	switch kind := f.kinds[id.Kind]; {
	case kind == nil:
	case kind.entries == nil && id.IsWholeKind():
		v = kind.value()
	case kind.entries != nil:
		if e := kind.entries.find(id.Key); e != nil {
			v = f.valueOf(e)
		}
	}
	return v, h, named
}

// valueOf builds an asset once for each change, however often it is asked for.
func (f *Folder) valueOf(asset *element) jsonc.Value {
	if asset.members == nil {
		return asset.raw
	}
	if f.built == nil {
		f.built = map[*element]jsonc.Value{}
	}
	if !f.built[asset].Exists() {
		f.built[asset] = asset.value()
	}
	return f.built[asset]
}

// Target returns the asset that a top-level entry would be about if it were
// applied now.
func (f *Folder) Target(entry manifest.Asset) manifest.ID {
	id, kind := Target(entry), f.kinds[entry.Kind]
	if kind != nil && kind.entries != nil {
		if target := f.findAsset(kind.entries, id, entry.Value); target != nil {
			id.Key = target.id
		}
	}
	return id
}

// findAsset returns the element that a top-level entry means, or nil.
func (f *Folder) findAsset(list *entries, id manifest.ID, entry jsonc.Value) *element {
	if found := list.find(id.Key); found != nil || entry.Get("key").Exists() {
		return found
	}
	if found := list.alike(id.Key, entry, f.fullName, dawiso.KindOf(id.Kind).Key); len(found) > 0 {
		return found[0]
	}
	return list.component(entry.Get("componentId").Text())
}

// fullName spells a reference as package_asset, so that x, base#x and base_x
// come out the same. A local asset wins over another reading of its key.
func (f *Folder) fullName(name string) string {
	for _, kind := range f.kinds {
		if kind.entries != nil && kind.entries.hasHeld(name) {
			return f.out.BaseKey() + "_" + name
		}
	}
	return strings.ReplaceAll(name, "#", "_")
}

// noteRemoval remembers where a patch took something out of a value.
func (f *Folder) noteRemoval(from jsonc.Pos, name string, at jsonc.Pos) {
	if f.out.removals == nil {
		f.out.removals = map[removal]jsonc.Pos{}
	}
	f.out.removals[removal{from, roughly(f.out.BaseKey(), name)}] = at
	f.out.removals[removal{from, ""}] = at
}

// sketch returns an empty object that stands in for one of a base that we have no copy of.
func (f *Folder) sketch(pos jsonc.Pos) jsonc.Value {
	if f.out.sketches == nil {
		f.out.sketches = map[jsonc.Pos]bool{}
	}
	f.out.sketches[pos] = true
	return jsonc.NewObject(pos, nil)
}
