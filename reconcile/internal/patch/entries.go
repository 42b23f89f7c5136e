package patch

import (
	"cmp"
	"container/list"
	"iter"
	"slices"

	"github.com/reconcile/reconcile/reconcile/internal/dawiso"
	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
)

// Identity names an entry of a nested array, or returns "" if nothing does. A
// string is its own key, and a tab goes by its title.
func Identity(v jsonc.Value) string { return spellIdentity(v, dawiso.AsWritten) }

func spellIdentity(v jsonc.Value, spell dawiso.Spell) string {
	if id := dawiso.Identity(v, spell); id != "" {
		return id
	}
	return dawiso.TabTitle(v)
}

// isUnique reports whether an entry has an identity that no other may share.
func isUnique(v jsonc.Value) bool { return dawiso.Identity(v, dawiso.AsWritten) != "" }

// entries is an opened array, indexed by identity.
type entries struct {
	base  string // the key of the package
	order list.List
	// byRoughID keeps the elements that have been removed, too.
	byRoughID  map[string][]*element
	components map[string]*element
	// strings and objects record what the array has held.
	strings, objects bool
	speller          *diag.Speller
}

type element struct {
	node
	id   string
	link *list.Element // nil once removed
}

func newEntries(base string) *entries {
	return &entries{base: base, byRoughID: map[string][]*element{}, components: map[string]*element{}}
}

func (l *entries) all() iter.Seq[*element] {
	return func(yield func(*element) bool) {
		for link := l.order.Front(); link != nil && yield(link.Value.(*element)); {
			link = link.Next()
		}
	}
}

func (l *entries) push(id string, v jsonc.Value) *element {
	e := &element{node: node{raw: v}, id: id}
	e.link = l.order.PushBack(e)
	if id != "" {
		rough := roughly(l.base, id)
		// The new element speaks for any removed one of its name.
		others := slices.DeleteFunc(l.byRoughID[rough], func(old *element) bool { return old.link == nil && old.id == id })
		l.byRoughID[rough] = append(others, e)
	}
	if component := v.Get("componentId").Text(); component != "" && l.components[component] == nil {
		l.components[component] = e
	}
	l.strings = l.strings || v.Kind() == jsonc.String
	l.objects = l.objects || v.Kind() == jsonc.Object
	return e
}

func (l *entries) remove(e *element) {
	l.order.Remove(e.link)
	e.link = nil
	if component := e.text("componentId"); l.components[component] == e {
		delete(l.components, component)
	}
}

// find returns the first element whose identity is written as id, or nil.
func (l *entries) find(id string) *element {
	for _, e := range l.byRoughID[roughly(l.base, id)] {
		if e.id == id && e.link != nil {
			return e
		}
	}
	return nil
}

// hasHeld reports whether an element has, or once had, the identity.
func (l *entries) hasHeld(id string) bool {
	return slices.ContainsFunc(l.byRoughID[roughly(l.base, id)], func(e *element) bool { return e.id == id })
}

// isRespelling reports whether id is another spelling of e's identity.
func (l *entries) isRespelling(id string, e *element) bool {
	return id != e.id && roughly(l.base, id) == roughly(l.base, e.id)
}

func (l *entries) component(id string) *element { return l.components[id] }

// alike returns the elements that have the identity of v, which is written as id.
// Other spellings count only if none has that one.
func (l *entries) alike(id string, v jsonc.Value, spell dawiso.Spell, identify func(jsonc.Value, dawiso.Spell) string) []*element {
	var exact, respelt []*element
	for _, e := range l.byRoughID[roughly(l.base, id)] {
		switch {
		case e.link == nil:
		case e.id == id:
			exact = append(exact, e)
		case identify(e.value(), spell) == identify(v, spell):
			respelt = append(respelt, e)
		}
	}
	if exact != nil {
		return exact
	}
	return respelt
}

// match returns the elements that a nested update or delete may mean. An entry
// may give only some of the identifying properties; and where several elements
// have its identity, its other …Key properties choose among them.
func (l *entries) match(v jsonc.Value, spell dawiso.Spell) []*element {
	found := l.alike(Identity(v), v, spell, spellIdentity)
	if len(found) == 0 && isUnique(v) {
		found = agreeing(slices.Collect(l.all()), v, dawiso.IdentityNames(v), spell)
	}
	if len(found) > 1 {
		if fewer := agreeing(found, v, dawiso.KeyNames(v), spell); len(fewer) > 0 {
			return fewer
		}
	}
	return found
}

// agreeing returns the elements that have the named properties of v, as v spells
// them if any does.
func agreeing(elements []*element, v jsonc.Value, names []string, spell dawiso.Spell) (found []*element) {
	for _, spell := range []dawiso.Spell{dawiso.AsWritten, spell} {
		for _, e := range elements {
			differs := func(name string) bool {
				return spell.Property(name, e.text(name)) != spell.Property(name, v.Get(name).Text())
			}
			if !slices.ContainsFunc(names, differs) {
				found = append(found, e)
			}
		}
		if found != nil {
			break
		}
	}
	return found
}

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
