package patch

import (
	"slices"

	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
)

// A Footprint is a set of places within a value, as a tree. A branch is a property
// of an object, or the identity of an entry of an array. Comparing two versions of
// an asset within a patch's footprint costs in proportion to the patch.
//
// A nil Footprint is one that nobody keeps: its methods then do nothing.
type Footprint struct {
	name     string // as a branch of another
	whole    bool
	branches []*Footprint // in the order in which they came
	// byName indexes the branches once there are many. Most footprints have a few.
	byName map[string]*Footprint
}

// branch returns the branch with a name, or nil.
func (f *Footprint) branch(name string) *Footprint {
	if f.byName != nil {
		return f.byName[name]
	}
	for _, b := range f.branches {
		if b.name == name {
			return b
		}
	}
	return nil
}

// within returns a branch, which it adds if need be.
func (f *Footprint) within(name string) *Footprint {
	if f == nil || f.whole {
		return nil
	}
	if b := f.branch(name); b != nil {
		return b
	}
	added := &Footprint{name: name}
	f.branches = append(f.branches, added)
	const many = 16
	if f.byName != nil {
		f.byName[name] = added
	} else if len(f.branches) == many {
		f.byName = map[string]*Footprint{}
		for _, b := range f.branches {
			f.byName[b.name] = b
		}
	}
	return added
}

// under makes f the one branch of a new footprint, and returns that.
func (f *Footprint) under(name string) *Footprint {
	if f == nil {
		return nil
	}
	f.name = name
	return &Footprint{branches: []*Footprint{f}}
}

// Cover adds all that lies at a path.
func (f *Footprint) Cover(path ...string) {
	for _, name := range path {
		f = f.within(name)
	}
	if f != nil {
		*f = Footprint{name: f.name, whole: true}
	}
}

// CoverIn is [Footprint.Cover] for an asset of a base. The path is a property and, for
// an array, may go on to the identity of an entry.
func (f *Footprint) CoverIn(base string, path []string) {
	if len(path) == 2 {
		path = []string{path[0], roughly(base, path[1])}
	}
	f.Cover(path...)
}

// Has reports whether the footprint has a branch for a property.
func (f *Footprint) Has(name string) bool { return f.branch(name) != nil }

// Add adds the places of another footprint.
func (f *Footprint) Add(other *Footprint) {
	if f == nil {
		return
	}
	if other.whole {
		f.Cover()
	}
	for _, b := range other.branches {
		f.within(b.name).Add(b)
	}
}

// A Tally counts the footprints that reach each place. The zero Tally is empty.
type Tally struct {
	reaching, covering int
	branches           map[string]*Tally
}

// Count adds a footprint n times. n may be negative.
func (t *Tally) Count(f *Footprint, n int) {
	if t.reaching += n; f.whole {
		t.covering += n
	}
	for _, b := range f.branches {
		if t.branches == nil {
			t.branches = map[string]*Tally{}
		}
		if t.branches[b.name] == nil {
			t.branches[b.name] = new(Tally)
		}
		t.branches[b.name].Count(b, n)
	}
}

// Overlaps reports whether any footprint that is counted shares a place with f.
func (t *Tally) Overlaps(f *Footprint) bool {
	if t == nil || t.reaching == 0 {
		return false
	}
	return t.covering > 0 || f.whole || slices.ContainsFunc(f.branches, func(b *Footprint) bool { return t.branches[b.name].Overlaps(b) })
}

// Excerpt returns an asset as it now stands, cut down to a footprint, or whole if
// that is nil. The Value is absent if there is no such asset. named reports whether
// any patch has named it.
func (f *Folder) Excerpt(id manifest.ID, within *Footprint) (v jsonc.Value, h History, named bool) {
	h, named = f.out.History[id]
	switch kind := f.kinds[id.Kind]; {
	case kind == nil:
	case kind.entries == nil && id.IsWholeKind():
		v = kind.excerpt(within, f.base)
	case kind.entries != nil:
		if e := kind.entries.find(id.Key); e != nil {
			v = e.excerpt(within, f.base)
		}
	}
	return v, h, named
}

// telling are the properties that say what an object is. Each excerpt has them.
var telling = []string{"key", "languageKey", "componentId", "type", "componentType"}

func (n *node) excerpt(within *Footprint, base string) jsonc.Value {
	switch {
	case within == nil || within.whole || n.kind() < jsonc.Array:
		return n.value()
	case n.kind() == jsonc.Array:
		return jsonc.NewArray(n.raw.Pos(), n.openArray(base).excerpt(within))
	}
	n.openObject()
	var members []jsonc.Member
	for _, b := range within.branches {
		if member := n.members[b.name]; member != nil {
			members = append(members, jsonc.Member{Name: b.name, Value: member.excerpt(b, base)})
		}
	}
	for _, name := range telling {
		if member := n.members[name]; member != nil && !within.Has(name) {
			members = append(members, jsonc.Member{Name: name, Value: member.value()})
		}
	}
	return jsonc.NewObject(n.raw.Pos(), members)
}

func (l *entries) excerpt(within *Footprint) (items []jsonc.Value) {
	for _, b := range within.branches {
		first := len(items)
		for e := l.byRoughID[b.name]; e != nil; e = e.namesake {
			if e.isRemoved() {
				continue
			}
			v := e.excerpt(b, l.base)
			if Identity(v) != e.id { // It is known by other properties than those.
				v = e.value()
			}
			items = append(items, v)
		}
		slices.Reverse(items[first:])
	}
	return items
}

// ofEntry returns the branch of an array's footprint for an identity. An entry with
// none goes by its position, so the whole array then counts.
func (a array) ofEntry(id string) *Footprint {
	if id == "" {
		a.at.Cover()
	}
	return a.at.within(roughly(a.base, id))
}
