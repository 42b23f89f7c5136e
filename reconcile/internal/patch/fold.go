// Package patch folds a chain of patches into its base.
package patch

import (
	"maps"
	"slices"

	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
)

// Folded is a base with patches applied. Every value in it still carries the
// position at which its base or patch wrote it.
type Folded struct {
	// Layers are the base and then its patches. A nil base is one that we have
	// no copy of: Assets is then only what the patches tell of it.
	Layers []*manifest.Package
	Assets []manifest.Asset
	Index  map[manifest.ID]int
	// History covers the assets that a patch has named.
	History map[manifest.ID]History
	// Adds and Retypes can be judged only once inheritance is known.
	Adds, Retypes []Change
	Faults        diag.List
}

// History says which layers made an asset what it is. 0 is the base.
type History struct {
	First   int // the first layer in which it existed
	Added   int // the last to add it
	Changed int // the last to add or update it
	Deleted int // the one that deleted it, if it is gone
	Gap     int // the one that deleted it before it was last added
	// Partial is set when the asset is in a base that we have no copy of.
	Partial bool
}

// AddedAfter returns the later layer that an asset waits for at a layer, or 0 if
// it is there by then.
func (h History) AddedAfter(layer int) int {
	switch {
	case h.First > layer:
		return h.First
	case h.Gap > 0 && h.Gap <= layer && layer < h.Added:
		return h.Added
	}
	return 0
}

// A Change is what one entry did to an asset.
type Change struct {
	manifest.ID
	Layer         int
	Pos           jsonc.Pos
	Before, After jsonc.Value
	// Ancestors are the assets of the base that those two extend, as they then were.
	Ancestors []manifest.Asset
}

// Fold applies patches in order to base, which may be nil.
func Fold(base *manifest.Package, patches ...*manifest.Package) *Folded {
	if base != nil && len(patches) == 0 {
		return &Folded{Layers: []*manifest.Package{base}, Assets: base.Assets, Index: base.Index}
	}
	f := NewFolder(base)
	for _, p := range patches {
		f.Apply(p)
	}
	return f.Result()
}

// A Folder applies patches one at a time, each at a cost in proportion to its
// own size.
type Folder struct {
	out   Folded
	kinds map[string]*node

	// The entry being applied:
	layer int
	asset manifest.ID
	// blind is set where the target is unknown, and only the entry's shape can be checked.
	blind bool
	// redeclared is set where the entry has no action, and might be an add.
	redeclared bool
}

// NewFolder starts from base, which may be nil.
func NewFolder(base *manifest.Package) *Folder {
	f := &Folder{kinds: map[string]*node{}}
	f.out.Layers, f.out.History = []*manifest.Package{base}, map[manifest.ID]History{}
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
		f.kinds[kind] = &node{entries: newEntries()}
	}
	return f.kinds[kind].entries
}

// Result returns the base as it now stands. The Folder can go on afterwards.
func (f *Folder) Result() *Folded {
	out := f.out
	out.History = maps.Clone(out.History)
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

// With returns a copy of f that has other assets.
func (f *Folded) With(assets []manifest.Asset) *Folded {
	out := *f
	out.Assets, out.Index = assets, make(map[manifest.ID]int, len(assets))
	for i, a := range slices.Backward(assets) {
		out.Index[a.ID] = i
	}
	return &out
}

// Apply applies the entries of one more patch.
func (f *Folder) Apply(p *manifest.Package) {
	f.layer, f.out.Layers = len(f.out.Layers), append(f.out.Layers, p)
	for _, entry := range p.Assets {
		f.asset, f.blind, f.redeclared = entry.ID, false, false
		if entry.IsWholeKind() {
			f.mergeKind(entry.Value)
		} else if list := f.assetsOf(entry.Kind); list != nil {
			f.applyEntry(list, entry.Value)
		} else {
			f.invalid(entry.Value.Pos(), "%s is an array here, and not in the base", entry.Kind).Fix("write it as the base does")
		}
	}
}

func (f *Folder) report(code diag.Code, pos jsonc.Pos, format string, args ...any) *diag.Diagnostic {
	return f.out.Faults.Add(code, f.out.Layers[f.layer].At(pos), format, args...)
}

func (f *Folder) invalid(pos jsonc.Pos, format string, args ...any) *diag.Diagnostic {
	return f.report(diag.InvalidPatchEntry, pos, format, args...)
}

func (f *Folder) patchKey() string { return f.out.Layers[f.layer].Key }
func (f *Folder) baseKey() string  { return f.out.Layers[f.layer].Base.Key }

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
			v = e.value()
		}
	}
	return v, h, named
}

// Target returns the asset that a top-level entry would be about if it were
// applied now.
func (f *Folder) Target(entry manifest.Asset) manifest.ID {
	id, kind := Target(entry), f.kinds[entry.Kind]
	if kind != nil && kind.entries != nil {
		if target := kind.entries.asset(id.Key, entry.Value); target != nil {
			id.Key = target.id
		}
	}
	return id
}
