package patch

import (
	"container/list"
	"iter"
	"slices"

	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
)

// A node is a value being edited. It stays raw until a patch reaches into it,
// so only the paths that patches touch are ever taken apart.
type node struct {
	raw     jsonc.Value
	members map[string]*node // of an opened object
	entries *entries         // of an opened array
}

func (n *node) kind() jsonc.Kind {
	if n == nil {
		return jsonc.Absent
	}
	return n.raw.Kind()
}

func (n *node) openObject() {
	if n.members == nil {
		n.members = map[string]*node{}
		for name, v := range n.raw.Members() {
			n.members[name] = &node{raw: v}
		}
	}
}

func (n *node) openArray() *entries {
	if n.entries == nil {
		n.entries = newEntries()
		n.entries.nested = true
		for v := range n.raw.Items() {
			n.entries.push(Identity(v), v)
		}
	}
	return n.entries
}

// text returns a string property.
func (n *node) text(name string) string {
	if n.members == nil {
		return n.raw.Get(name).Text()
	}
	if member := n.members[name]; member != nil {
		return member.raw.Text()
	}
	return ""
}

// value returns the node as it now stands.
func (n *node) value() jsonc.Value {
	switch {
	case n.members != nil:
		members := make([]jsonc.Member, 0, len(n.members))
		for name, member := range n.members {
			members = append(members, jsonc.Member{Name: name, Value: member.value()})
		}
		return jsonc.NewObject(n.raw.Pos(), members)
	case n.entries != nil:
		var items []jsonc.Value
		for e := range n.entries.all() {
			items = append(items, e.value())
		}
		return jsonc.NewArray(n.raw.Pos(), items)
	}
	return n.raw
}

// identityNames lists the properties that identify an entry of a nested array.
func identityNames(v jsonc.Value) []string {
	has := func(name string) bool { return v.Get(name).Text() != "" }
	for _, names := range [][]string{{"key", "languageKey"}, {"key"}, {"componentId"}, {"languageKey"}, {"fromStateKey", "toStateKey"}} {
		if has(names[0]) && has(names[len(names)-1]) {
			return names
		}
	}
	return manifest.KeyNames(v)
}

// Identity names an entry of a nested array, or returns "" if nothing does. A
// string is its own key.
func Identity(v jsonc.Value) string {
	switch names := identityNames(v); {
	case len(names) == 0:
		return v.Text()
	case names[0] == "key" && len(names) == 2:
		return v.Get("key").Text() + " (" + v.Get("languageKey").Text() + ")"
	case names[0] == "key", names[0] == "componentId", names[0] == "languageKey":
		return v.Get(names[0]).Text()
	case slices.Equal(names, []string{"fromStateKey", "toStateKey"}):
		return v.Get(names[0]).Text() + " -> " + v.Get(names[1]).Text()
	}
	return manifest.KeyProperties(v)
}

// entries is an opened array, indexed by identity.
type entries struct {
	order      list.List
	byID       map[string][]*element
	components map[string]*element
	nested     bool
	// strings and objects record what the array has held.
	strings, objects bool
	speller          *diag.Speller
}

type element struct {
	node
	id   string
	link *list.Element
}

func newEntries() *entries {
	return &entries{byID: map[string][]*element{}, components: map[string]*element{}}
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
		l.byID[id] = append(l.byID[id], e)
	}
	if component := v.Get("componentId").Text(); component != "" && l.components[component] == nil {
		l.components[component] = e
	}
	l.strings, l.objects = l.strings || v.Kind() == jsonc.String, l.objects || v.Kind() == jsonc.Object
	return e
}

func (l *entries) remove(e *element) {
	l.order.Remove(e.link)
	if component := e.text("componentId"); l.components[component] == e {
		delete(l.components, component)
	}
	l.byID[e.id] = slices.DeleteFunc(l.byID[e.id], func(other *element) bool { return other == e })
}

func (l *entries) find(id string) *element {
	if found := l.byID[id]; len(found) > 0 {
		return found[0]
	}
	return nil
}

// asset returns the element that a top-level entry with the given key means, or nil.
func (l *entries) asset(key string, entry jsonc.Value) *element {
	if found := l.find(key); found != nil || entry.Get("key").Exists() {
		return found
	}
	return l.component(entry.Get("componentId").Text())
}

func (l *entries) component(id string) *element { return l.components[id] }

// match returns the elements that a nested update or delete may mean. An entry
// may give only some of the identifying properties; and where several elements
// have its identity, its other …Key properties choose among them.
func (l *entries) match(v jsonc.Value) []*element {
	having := func(names []string, elements []*element) []*element {
		return slices.DeleteFunc(elements, func(e *element) bool {
			return slices.ContainsFunc(names, func(name string) bool { return e.text(name) != v.Get(name).Text() })
		})
	}
	found := slices.Clone(l.byID[Identity(v)])
	if len(found) == 0 {
		found = having(identityNames(v), slices.Collect(l.all()))
	}
	if len(found) > 1 {
		if fewer := having(manifest.KeyNames(v), slices.Clone(found)); len(fewer) > 0 {
			return fewer
		}
	}
	return found
}

// nearest suggests an identity, among those there were when it was first asked.
func (l *entries) nearest(id string) string {
	if l.speller == nil {
		var ids []string
		for e := range l.all() {
			ids = append(ids, e.id)
		}
		l.speller = diag.NewSpeller(ids)
	}
	return l.speller.Nearest(id)
}
