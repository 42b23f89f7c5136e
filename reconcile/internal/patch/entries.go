package patch

import (
	"cmp"
	"iter"
	"slices"

	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
)

// entries is an opened array, indexed by identity.
type entries struct {
	base string // the key of the package
	// ring is no element: its next is the first, and its previous the last.
	ring  element
	count int
	// byRoughID has the first element of each chain of namesakes. A chain keeps those
	// that have been removed, too.
	byRoughID  map[string]*element
	components map[string]*element
	// strings and objects record what the array has held.
	strings, objects bool
	speller          *diag.Speller
}

type element struct {
	node
	id             string
	previous, next *element // nil once removed
	namesake       *element
}

func (e *element) isRemoved() bool { return e.next == nil }

// moveAfter puts e, which may be new, behind another element.
func (e *element) moveAfter(other *element) {
	if e == other {
		return
	}
	e.unlink()
	e.previous, e.next = other, other.next
	other.next.previous, other.next = e, e
}

func (e *element) unlink() {
	if !e.isRemoved() {
		e.previous.next, e.next.previous = e.next, e.previous
		e.previous, e.next = nil, nil
	}
}

func newEntries(base string) *entries {
	l := &entries{base: base, byRoughID: map[string]*element{}}
	l.ring.previous, l.ring.next = &l.ring, &l.ring
	return l
}

func (l *entries) all() iter.Seq[*element] {
	return func(yield func(*element) bool) {
		for e := l.ring.next; e != &l.ring && yield(e); {
			e = e.next
		}
	}
}

// namesakes yields the elements, removed or not, whose identity may be a spelling
// of id, the latest first.
func (l *entries) namesakes(id string) iter.Seq[*element] {
	return func(yield func(*element) bool) {
		for e := l.byRoughID[roughly(l.base, id)]; e != nil && yield(e); {
			e = e.namesake
		}
	}
}

func (l *entries) push(id string, v jsonc.Value) *element {
	e := &element{node: node{raw: v}, id: id}
	e.moveAfter(l.ring.previous)
	l.count++
	if id != "" {
		rough := roughly(l.base, id)
		e.namesake, l.byRoughID[rough] = l.byRoughID[rough], e
		if old := e.namesake; old != nil && old.isRemoved() && old.id == id {
			e.namesake = old.namesake // e speaks for it
		}
	}
	if component := v.Get("componentId").Text(); component != "" && l.components[component] == nil {
		if l.components == nil {
			l.components = map[string]*element{}
		}
		l.components[component] = e
	}
	l.strings = l.strings || v.Kind() == jsonc.String
	l.objects = l.objects || v.Kind() == jsonc.Object
	return e
}

// find returns the earliest element whose identity is written as id, or nil.
func (l *entries) find(id string) (found *element) {
	for e := range l.namesakes(id) {
		if e.id == id && !e.isRemoved() {
			found = e
		}
	}
	return found
}

// hasHeld reports whether an element has, or once had, the identity.
func (l *entries) hasHeld(id string) bool {
	for e := range l.namesakes(id) {
		if e.id == id {
			return true
		}
	}
	return false
}

// isRespelling reports whether id is another spelling of e's identity.
func (l *entries) isRespelling(id string, e *element) bool {
	return id != e.id && roughly(l.base, id) == roughly(l.base, e.id)
}

func (l *entries) component(id string) *element { return l.components[id] }

// nearestEntry suggests the identity of an element.
func (l *entries) nearestEntry(id string) string {
	return l.nearest(id, func(id string) bool { return l.find(id) != nil })
}

// nearest suggests a possible name, among those there were when it was first asked.
func (l *entries) nearest(id string, possible func(string) bool) string {
	if l.speller == nil {
		var names []string
		for e := range l.all() {
			names = append(names, e.id, cmp.Or(e.text("componentId"), e.id))
		}
		l.speller = diag.NewSpeller(slices.Compact(names))
	}
	return l.speller.NearestPossible(id, possible)
}
