// Package patch folds a chain of patches into its base.
package patch

import (
	"iter"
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
	var key string
	if len(patches) > 0 {
		key = patches[0].Base.Key
	}
	f := NewFolder(key, base)
	for _, p := range patches {
		f.Apply(p)
	}
	return f.finish()
}

// A Folder applies patches one at a time, each at a cost in proportion to its
// own size.
type Folder struct {
	base  string // its key
	out   Folded
	kinds map[string]*node
	// trace is set while [Folder.Push] is at work.
	trace *Trace
}

// NewFolder starts from the base with a key. base is nil if we have no copy.
func NewFolder(key string, base *manifest.Package) *Folder {
	f := &Folder{base: key, kinds: map[string]*node{}, out: Folded{
		Layers:   []*manifest.Package{base},
		History:  map[manifest.ID]History{},
		patches:  map[jsonc.SourceID]int{},
		sketches: map[jsonc.Pos]bool{},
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
		put(f, f.kinds, kind, &node{entries: newEntries(f.base)})
	}
	return f.kinds[kind].entries
}

// IDs lists the assets as they now stand, kind by kind.
func (f *Folder) IDs() (ids []manifest.ID) {
	for _, kind := range slices.Sorted(maps.Keys(f.kinds)) {
		list := f.kinds[kind].entries
		if list == nil {
			ids = append(ids, manifest.ID{Kind: kind})
			continue
		}
		for e := range list.all() {
			ids = append(ids, manifest.ID{Kind: kind, Key: e.id})
		}
	}
	return ids
}

// Named lists the assets that any patch has named, even to delete them.
func (f *Folder) Named() iter.Seq[manifest.ID] { return maps.Keys(f.out.History) }

// IsNamed reports whether any patch has named an asset.
func (f *Folder) IsNamed(id manifest.ID) bool {
	_, named := f.out.History[id]
	return named
}

// IsSketch is [Folded.IsSketch].
func (f *Folder) IsSketch(object jsonc.Value) bool { return f.out.IsSketch(object) }

// finish returns the base as it now stands.
func (f *Folder) finish() *Folded {
	out := f.out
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

// target returns the asset that a top-level entry would be about if it were
// applied now.
func (f *Folder) target(entry manifest.Asset) manifest.ID {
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
			return f.base + "_" + name
		}
	}
	return strings.ReplaceAll(name, "#", "_")
}

// noteRemoval remembers where a patch took something out of a value.
func (f *Folder) noteRemoval(from jsonc.Pos, name string, at jsonc.Pos) {
	if f.trace != nil { // Only checks ask, and they fold once.
		return
	}
	if f.out.removals == nil {
		f.out.removals = map[removal]jsonc.Pos{}
	}
	f.out.removals[removal{from, roughly(f.base, name)}] = at
	f.out.removals[removal{from, ""}] = at
}

// sketch returns an empty object that stands in for one of a base that we have no copy of.
func (f *Folder) sketch(pos jsonc.Pos) jsonc.Value {
	put(f, f.out.sketches, pos, true)
	return jsonc.NewObject(pos, nil)
}
