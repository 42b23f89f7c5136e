package patch

import (
	"cmp"
	"slices"

	"github.com/reconcile/reconcile/reconcile/internal/dawiso"
	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
)

// updateComponent replaces a component whole, unless the entry patches its children.
func (ed edit) updateComponent(target *node, e entry) {
	v := withoutControls(e.value)
	if !slices.ContainsFunc(dawiso.ChildLists, func(name string) bool { return hasActions(v.Get(name)) }) {
		ed.replaceComponent(target, v, e.pos)
		return
	}
	componentType := cmp.Or(target.componentType(), v.Get("type").Text())
	if dawiso.IsLeaf(componentType) {
		dropped := append(omitted(target, v), "its other values")
		ed.report(diag.ComponentDropsProperties, e.pos, "%s patches the values of %s, which is no container; the platform may replace it whole, and drop %s",
			ed.patchKey(), v.Get("componentId").Text(), diag.Join(dropped)).
			Fix("give the whole component, with all its values and no actions among them").Severity = diag.Warning
	}
	ed.merge(target, v)
}

// omitted lists the properties of old that v does not mention.
func omitted(old *node, v jsonc.Value) (names []string) {
	for name := range old.value().Members() {
		if !v.Get(name).Exists() {
			names = append(names, name)
		}
	}
	return names
}

func (ed edit) replaceComponent(target *node, v jsonc.Value, pos jsonc.Pos) {
	id := v.Get("componentId").Text()
	replacement := ed.fresh(without(v, func(name string) bool { return !v.Get(name).IsSet() }))
	for name, old := range target.value().Members() {
		given := v.Get(name)
		if !given.IsSet() || !slices.Contains(dawiso.ChildLists, name) && !hasActions(given) {
			continue
		}
		if lost := ed.lostEntries(&node{raw: old}, replacement.Get(name)); len(lost) > 0 {
			ed.report(diag.ArrayReplaced, given.Pos(), "%s replaces %s of the component %s, and so drops %s", ed.patchKey(), name, id, diag.Join(lost)).
				Fix("list them again; only a container's %s can be patched entry by entry, with actions", diag.Join(dawiso.ChildLists))
		}
	}
	if lost := omitted(target, v); len(lost) > 0 {
		ed.report(diag.ComponentDropsProperties, pos, "%s replaces the component %s whole, and so drops %s", ed.patchKey(), id, diag.Join(lost)).
			Fix("repeat every property that should stay; set one to null to drop it on purpose")
	}
	put(ed.Folder, ed.out.sketches, replacement.Pos(), false)
	ed.at.Cover()
	ed.replace(target, replacement)
}

// checkRetypedComponent warns where v gives another type to a component that
// stands alone. We merge the two, and the platform may not.
func (ed edit) checkRetypedComponent(name string, old *node, v jsonc.Value) {
	was, now := old.text("type"), v.Get("type")
	standsAlone := name == "template" || name == "settings"
	if !standsAlone || was == "" || now.Text() == "" || now.Text() == was {
		return
	}
	if left := omitted(old, v); len(left) > 0 {
		ed.report(diag.ComponentDropsProperties, now.Pos(), "%s changes the type of the %s of %s from %s to %s; the platform may replace it whole, and drop %s",
			ed.patchKey(), name, ed.asset, was, now.Text(), diag.Join(left)).
			Fix("repeat every property that should stay, and set the others to null").Severity = diag.Warning
	}
}
