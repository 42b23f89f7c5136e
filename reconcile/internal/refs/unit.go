package refs

import (
	"slices"
	"sync"

	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/inspect"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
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
	deepKeys map[string]int             // the layer that first wrote each key, at any depth
	deleters map[string]int             // the last layer to delete each key, of any kind
	entries  map[string]map[string]bool // the keys in each "kind.array"
	spellers map[string]*diag.Speller
	places   map[groupKey][]jsonc.Pos
}

// A group is the uses of one name by one layer, which stand or fall together.
// It stands for them by the first. Only a fault needs the others, and looks them up.
type group struct {
	use
	count int
}

type groupKey struct {
	text, kind string
	source     jsonc.SourceID
	extends    bool
	advisory   diag.Severity
}

func keyOf(u use) groupKey {
	k := groupKey{text: u.Text(), source: u.Pos().Source, extends: u.Extends, advisory: u.Advisory}
	if u.Kinds != nil {
		k.kind = u.Kinds[0]
	}
	return k
}

// A grouper sorts uses into groups. It is reused from one unit to the next.
type grouper struct {
	index  map[groupKey]int
	groups []group
}

var groupers = sync.Pool{New: func() any { return &grouper{index: map[groupKey]int{}} }}

func (g *grouper) add(ref use) {
	key := keyOf(ref)
	if i, ok := g.index[key]; ok {
		g.groups[i].count++
		return
	}
	g.index[key] = len(g.groups)
	g.groups = append(g.groups, group{ref, 1})
}

// take returns the groups, and starts afresh.
func (g *grouper) take() []group {
	groups := slices.Clone(g.groups)
	for _, each := range groups {
		delete(g.index, keyOf(each.use)) // clear would cost as much as the largest unit so far
	}
	g.groups = g.groups[:0]
	return groups
}

// analyse walks a folded base, and returns all that checking it needs.
func analyse(folded *patch.Folded, options inspect.Options) *unit {
	u, g := &unit{Folded: folded}, groupers.Get().(*grouper)
	defer groupers.Put(g)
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

// placesOf returns where the uses of a group stand.
func (u *unit) placesOf(g group) []jsonc.Pos {
	if g.count == 1 {
		return []jsonc.Pos{g.Pos()}
	}
	if u.places == nil {
		u.places = map[groupKey][]jsonc.Pos{}
		inspect.EachUse(u.Folded, func(_ manifest.ID, ref use) {
			if !u.settles(ref) {
				u.places[keyOf(ref)] = append(u.places[keyOf(ref)], ref.Pos())
			}
		})
	}
	return u.places[keyOf(g.use)]
}

// layerOf returns the layer that wrote v.
func (u *unit) layerOf(v jsonc.Value) int {
	if len(u.Layers) == 1 {
		return 0
	}
	layer, _ := u.LayerOf(v.Pos())
	return layer
}
