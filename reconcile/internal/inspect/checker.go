package inspect

import (
	"sync"

	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
	"github.com/reconcile/reconcile/reconcile/internal/patch"
)

// A checker collects the faults of one base, an asset at a time.
type checker struct {
	*patch.Folded
	options Options
	world   World // nil until the other packages are in view

	faults diag.List
	claims []Claim
	shared map[string][]note // of the base's components, by key

	// Of the asset in hand:
	asset          manifest.Asset
	notes          []note
	lacksMandatory bool
}

// checkers keeps the room for notes from one base to the next.
var checkers = sync.Pool{New: func() any { return new(checker) }}

func newChecker(f *patch.Folded, options Options) *checker {
	c := checkers.Get().(*checker)
	c.Folded, c.options = f, options
	return c
}

func (c *checker) release() {
	*c = checker{notes: c.notes[:0]}
	checkers.Put(c)
}

func (c *checker) start(a manifest.Asset) {
	c.asset, c.notes, c.lacksMandatory = a, c.notes[:0], false
}

// blame chooses among the places that together make a fault: the one in the
// latest layer, since all was well before it, and otherwise the first. The result
// is empty if all lie in other packages.
func (c *checker) blame(causes ...jsonc.Pos) (at diag.Place) {
	latest := -1
	for _, pos := range causes {
		if layer, ours := c.LayerOf(pos); ours && layer > latest {
			at, latest = c.Layers[layer].At(pos), layer
		}
	}
	return at
}

// absence returns the place that accounts for an array of owner lacking an entry.
func (c *checker) absence(owner jsonc.Value, array, entry string) jsonc.Pos {
	if list := owner.Get(array); list.Exists() {
		return c.Absence(list, entry)
	}
	return c.Absence(owner, array)
}

// subject names the asset in hand.
func (c *checker) subject() string { return describe(c.asset.ID) }

func describe(id manifest.ID) string {
	if id.IsNameless() {
		return "an entry of " + id.Kind
	}
	return id.String()
}

// localKey returns the key of the asset of this base that a name means, if any.
func (c *checker) localKey(kind, name string) (string, bool) {
	has := func(key string) bool {
		_, ok := c.Index[manifest.ID{Kind: kind, Key: key}]
		return ok
	}
	if has(name) {
		return name, true
	}
	base := c.BaseKey()
	isQualified := len(name) > len(base) && name[:len(base)] == base && (name[len(base)] == '#' || name[len(base)] == '_')
	if isQualified && has(name[len(base)+1:]) {
		return name[len(base)+1:], true
	}
	return "", false
}

func (c *checker) assetsOf(kind string) (assets []manifest.Asset) {
	for _, a := range c.Assets {
		if a.Kind == kind {
			assets = append(assets, a)
		}
	}
	return assets
}
