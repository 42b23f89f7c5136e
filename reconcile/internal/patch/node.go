package patch

import (
	"cmp"

	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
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

func (n *node) openArray(base string) *entries {
	if n.entries == nil {
		n.entries = newEntries(base)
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
		items := make([]jsonc.Value, 0, n.entries.count)
		for e := range n.entries.all() {
			items = append(items, e.value())
		}
		return jsonc.NewArray(n.raw.Pos(), items)
	}
	return n.raw
}

// isNamed reports whether a patch can address the node as a component.
func (n *node) isNamed() bool { return n.text("componentId") != "" || n.text("key") != "" }

// componentType returns the type of a component, in either spelling.
func (n *node) componentType() string { return cmp.Or(n.text("type"), n.text("componentType")) }
