package patch

import (
	"slices"
	"strings"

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
	// Adds and Retypes can be judged only once inheritance is known. Adds has
	// those that lack a mandatory property.
	Adds, Retypes []Change
	Faults        diag.List

	patches  map[jsonc.SourceID]int // the layer of each
	removals map[removal]jsonc.Pos
	sketches map[jsonc.Pos]bool
}

// A removal is a property or an entry that was taken out of the value at a position.
type removal struct {
	from jsonc.Pos
	name string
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
	// Declared is set if the first entry for a partial asset had no action.
	Declared bool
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

// With returns a copy of f that has other assets.
func (f *Folded) With(assets []manifest.Asset) *Folded {
	out := *f
	out.Assets, out.Index = assets, make(map[manifest.ID]int, len(assets))
	for i, a := range slices.Backward(assets) {
		out.Index[a.ID] = i
	}
	return &out
}

// BaseKey returns the key of the base, or "" if there is no layer to tell it.
func (f *Folded) BaseKey() string {
	switch {
	case len(f.Layers) > 1:
		return f.Layers[1].Base.Key
	case f.Layers[0] != nil:
		return f.Layers[0].Key
	}
	return ""
}

// LayerOf returns the layer that wrote what stands at pos. It returns 0 and false
// for what another package wrote.
func (f *Folded) LayerOf(pos jsonc.Pos) (layer int, ok bool) {
	if layer, isPatch := f.patches[pos.Source]; isPatch {
		return layer, true
	}
	return 0, f.Layers[0] != nil && f.Layers[0].Source == pos.Source
}

// IsSketch reports whether an object lies in a base that we have no copy of, and
// so has only what patches have set.
func (f *Folded) IsSketch(object jsonc.Value) bool {
	return f.sketches != nil && f.sketches[object.Pos()]
}

// Absence returns the place that accounts for v lacking a property or an entry:
// where a patch took it out, or else v's own. The name "" stands for any entry.
func (f *Folded) Absence(v jsonc.Value, name string) jsonc.Pos {
	if pos, ok := f.removals[removal{v.Pos(), roughly(f.BaseKey(), name)}]; ok {
		return pos
	}
	return v.Pos()
}

// roughly gives one form to all identities that may be spellings of each other.
func roughly(base, id string) string {
	id = strings.ReplaceAll(id, "#", "_")
	if len(id) <= len(base) {
		return id
	}
	return strings.ReplaceAll(id, base+"_", "")
}
