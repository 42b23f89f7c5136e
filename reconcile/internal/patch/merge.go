package patch

import (
	"cmp"
	"fmt"

	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
)

// update applies an update entry to the element that it names.
func (f *Folder) update(list *entries, target *element, e entry, component bool) {
	v := withoutControls(e.value)
	switch {
	case target.kind() != jsonc.Object: // a string has nothing to update but its place
	case component && target.text("key") == "" && !hasActions(v.Get("values")) && !hasActions(v.Get("components")):
		f.replaceComponent(target, v, e.pos)
	default:
		f.merge(&target.node, v)
	}
	f.place(list, target, e)
}

// checkShape looks for faults inside an update whose target is not there.
func (f *Folder) checkShape(e entry) {
	if e.action == Update {
		blind, redeclared := f.blind, f.redeclared
		f.blind, f.redeclared = true, true
		e.placement = ""
		f.update(nil, &element{node: node{raw: jsonc.NewObject(e.pos, nil)}}, e, e.isComponent())
		f.blind, f.redeclared = blind, redeclared
	}
}

func (f *Folder) merge(target *node, v jsonc.Value) {
	target.openObject()
	for name, member := range v.Members() {
		// The key only addresses the target, and stays with whoever wrote it first.
		if name != "key" || member.Text() == "" || target.text(name) != member.Text() {
			f.mergeProperty(target, name, member)
		}
	}
}

// mergeProperty changes one property of an opened object.
func (f *Folder) mergeProperty(parent *node, name string, v jsonc.Value) {
	old := parent.members[name]
	switch {
	case v.Kind() == jsonc.Null:
		delete(parent.members, name)
	case hasActions(v):
		if old.kind() <= jsonc.Null {
			old = &node{raw: jsonc.NewArray(v.Pos(), nil)}
			parent.members[name] = old
		}
		if old.kind() != jsonc.Array {
			f.invalid(v.Pos(), "%s of %s is %s, so it has no entries to patch", name, f.asset, old.kind()).Fix("give its new value, without actions")
			return
		}
		f.patchArray(old.openArray(), name, v, holdsStrings(name, parent.text))
	case old.kind() == jsonc.Array && ActionOf(v).valid():
		f.invalid(v.Pos(), "%s of %s is an array, and is given a single entry", name, f.asset).Fix("put the entry in [ ]")
	case v.Kind() == jsonc.Object:
		if old.kind() != jsonc.Object {
			f.checkReplaced(name, old, v)
			old = &node{raw: jsonc.NewObject(v.Pos(), nil)}
			parent.members[name] = old
		}
		f.mergeObject(name, old, v)
	default:
		v = f.freshProperty(name, v, parent.text)
		f.checkReplaced(name, old, v)
		parent.members[name] = &node{raw: v}
	}
}

// mergeObject merges a property that is an object. Only entries of arrays need an
// action, but authors write one here too. Where the object has an action of its
// own, as a button does, it is data.
func (f *Folder) mergeObject(name string, old *node, v jsonc.Value) {
	switch action := ActionOf(v); {
	case !action.valid() || old.text("action") != "":
		f.merge(old, v)
	case action == Delete:
		f.invalid(v.Get("action").Pos(), "%s of %s is not an entry of an array, so it takes no action", name, f.asset).Fix("to remove it, set it to null")
	default:
		f.merge(old, withoutControls(v))
	}
}

// checkReplaced warns of the entries that are lost when v takes the place of old.
func (f *Folder) checkReplaced(name string, old *node, v jsonc.Value) {
	const fix = `to keep them, give each entry an action, such as {"action": "add", "key": "…"}`
	if lost := lostEntries(old, v); len(lost) > 0 {
		f.report(diag.ArrayReplaced, v.Pos(), "%s replaces %s of %s, and so drops %s", f.patchKey(), name, f.asset, diag.Join(lost)).Fix(fix)
	} else if f.blind && !f.redeclared && old == nil && v.Kind() == jsonc.Array {
		f.report(diag.ArrayReplaced, v.Pos(), "%s replaces %s of %s, and so drops any entries that %s has there", f.patchKey(), name, f.asset, f.baseKey()).Fix(fix)
	}
}

func lostEntries(old *node, v jsonc.Value) (lost []string) {
	if old.kind() != jsonc.Array {
		return nil
	}
	kept := map[string]bool{}
	for item := range v.Items() {
		kept[cmp.Or(Identity(item), item.String())] = true
	}
	for item := range old.value().Items() {
		if id := cmp.Or(Identity(item), item.String()); !kept[id] {
			lost = append(lost, fmt.Sprintf("%.80s", id))
		}
	}
	return lost
}

func (f *Folder) replaceComponent(target *element, v jsonc.Value, pos jsonc.Pos) {
	replacement := f.fresh(without(v, func(name string) bool { return !v.Get(name).IsSet() }))
	var lost []string
	for name, old := range target.value().Members() {
		switch given := v.Get(name); {
		case !given.Exists():
			lost = append(lost, name)
		case given.IsSet() && (name == "values" || name == "components" || hasActions(given)):
			if children := lostEntries(&node{raw: old}, replacement.Get(name)); len(children) > 0 {
				f.report(diag.ArrayReplaced, given.Pos(), "%s replaces %s of the component %s, and so drops %s", f.patchKey(), name, target.id, diag.Join(children)).
					Fix("list them again; only values and components can be patched entry by entry, with actions")
			}
		}
	}
	if len(lost) > 0 {
		f.report(diag.ComponentDropsProperties, pos, "%s replaces the component %s whole, and so drops %s", f.patchKey(), target.id, diag.Join(lost)).
			Fix("repeat every property that should stay; set one to null to drop it on purpose")
	}
	target.node = node{raw: replacement}
}
