package patch

import (
	"cmp"
	"fmt"

	"github.com/reconcile/reconcile/reconcile/internal/dawiso"
	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
)

// update applies an update entry to the node that it names.
func (ed edit) update(target *node, e entry, component bool) {
	switch {
	case target.kind() != jsonc.Object: // a string has nothing to update but its place
	case component && target.text("key") == "":
		ed.updateComponent(target, e)
	default:
		ed.merge(target, withoutControls(e.value))
	}
}

// respelt returns an entry that names its target in another spelling, without
// the properties that do so: the target keeps its own.
func (ed edit) respelt(e entry, target *element) entry {
	spell, v := dawiso.Spell(ed.fullName), e.value
	e.value = without(v, func(name string) bool {
		ours, theirs := v.Get(name).Text(), target.text(name)
		return ours != theirs && spell.Property(name, ours) == spell.Property(name, theirs)
	})
	return e
}

// checkShape looks for faults inside an update whose target is not there.
func (ed edit) checkShape(e entry) {
	if e.action == Update {
		ed.with(unsure).in(nil).update(&node{raw: jsonc.NewObject(e.pos, nil)}, e, e.isComponent())
	}
}

func (ed edit) merge(target *node, v jsonc.Value) {
	target.openObject()
	for name, member := range v.Members() {
		// The key only addresses the target, and stays with whoever wrote it first.
		if name != "key" || member.Text() == "" || target.text(name) != member.Text() {
			ed.mergeProperty(target, name, member)
		}
	}
}

// mergeProperty changes one property of an opened object.
func (ed edit) mergeProperty(parent *node, name string, v jsonc.Value) {
	old := parent.members[name]
	set := func(member *node) {
		ed.at.Cover(name)
		put(ed.Folder, parent.members, name, member)
	}
	switch {
	case v.Kind() == jsonc.Null:
		set(nil)
		ed.noteRemoval(parent.raw.Pos(), name, v.Pos())
	case hasActions(v):
		ed.patchArray(parent, name, v)
	case old.kind() == jsonc.Array && ActionOf(v).valid():
		ed.invalid(v.Pos(), "%s of %s is an array, and is given a single entry", name, ed.asset).Fix("put the entry in [ ]")
	case v.Kind() == jsonc.Object:
		if old.kind() != jsonc.Object {
			ed.checkReplaced(name, old, v)
			old = ed.newObject(v.Pos())
			set(old)
		}
		ed.in(ed.at.within(name)).mergeObject(name, old, v)
	default:
		v = ed.freshProperty(name, v, parent.text)
		ed.checkReplaced(name, old, v)
		set(&node{raw: v})
	}
}

func (ed edit) newObject(pos jsonc.Pos) *node {
	if ed.isBlind() {
		return &node{raw: ed.sketch(pos)}
	}
	return &node{raw: jsonc.NewObject(pos, nil)}
}

// mergeObject merges a property that is an object. Only entries of arrays need an
// action, but authors write one here too. Where the object has an action of its
// own, as a button does, it is data.
func (ed edit) mergeObject(name string, old *node, v jsonc.Value) {
	ed.checkRetypedComponent(name, old, v)
	switch action := ActionOf(v); {
	case !action.valid() || old.text("action") != "":
		ed.merge(old, v)
	case action == Delete:
		ed.invalid(v.Get("action").Pos(), "%s of %s is not an entry of an array, so it takes no action", name, ed.asset).Fix("to remove it, set it to null")
	default:
		ed.merge(old, withoutControls(v))
	}
}

// checkReplaced warns of the entries that are lost when v takes the place of old.
func (ed edit) checkReplaced(name string, old *node, v jsonc.Value) {
	const fix = `to keep them, give each entry an action, such as {"action": "add", "key": "…"}`
	switch lost := ed.lostEntries(old, v); {
	case len(lost) > 0:
		ed.report(diag.ArrayReplaced, v.Pos(), "%s replaces %s of %s, and so drops %s", ed.patchKey(), name, ed.asset, diag.Join(lost)).Fix(fix)
	case ed.sight == unseen && old == nil && v.Kind() == jsonc.Array:
		ed.report(diag.ArrayReplaced, v.Pos(), "%s replaces %s of %s, and so drops any entries that %s has there", ed.patchKey(), name, ed.asset, ed.baseKey()).Fix(fix)
	}
}

// lostEntries names the entries of the array old that v lacks.
func (ed edit) lostEntries(old *node, v jsonc.Value) (lost []string) {
	if old.kind() != jsonc.Array {
		return nil
	}
	kept := map[string]bool{}
	for _, item := range appendEntries(nil, v) {
		kept[cmp.Or(spellIdentity(item, ed.fullName), item.String())] = true
	}
	for _, item := range appendEntries(nil, old.value()) {
		if !kept[cmp.Or(spellIdentity(item, ed.fullName), item.String())] {
			lost = append(lost, fmt.Sprintf("%.80s", cmp.Or(Identity(item), item.String())))
		}
	}
	return lost
}

// appendEntries appends the items of an array. One that has no identity, as a
// group of tabs may not, is known by its children.
func appendEntries(entries []jsonc.Value, v jsonc.Value) []jsonc.Value {
	for item := range v.Items() {
		count := len(entries)
		if Identity(item) == "" {
			for _, name := range dawiso.ChildLists {
				entries = appendEntries(entries, item.Get(name))
			}
		}
		if len(entries) == count {
			entries = append(entries, item)
		}
	}
	return entries
}
