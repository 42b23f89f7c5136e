package refs

import (
	"slices"

	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/inspect"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
)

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

// fewGroups is how many are faster to search than to hash. Most units have no more.
const fewGroups = 16

// A grouper sorts uses into groups.
type grouper struct {
	groups []group
	beyond map[groupKey]int // the index of each after the first few
}

func (g *grouper) add(ref use) {
	text := ref.Text()
	for i := range min(len(g.groups), fewGroups) {
		if other := &g.groups[i]; other.Text() == text && keyOf(other.use) == keyOf(ref) {
			other.count++
			return
		}
	}
	if len(g.groups) >= fewGroups {
		key := keyOf(ref)
		if i, ok := g.beyond[key]; ok {
			g.groups[i].count++
			return
		}
		if g.beyond == nil {
			g.beyond = map[groupKey]int{}
		}
		g.beyond[key] = len(g.groups)
	}
	g.groups = append(g.groups, group{ref, 1})
}

// take returns the groups, and starts afresh.
func (g *grouper) take() []group {
	groups := slices.Clone(g.groups)
	g.groups, g.beyond = g.groups[:0], nil
	return groups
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
