package patch

import (
	"github.com/reconcile/reconcile/reconcile/internal/dawiso"
	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
)

// home returns the array that has the component with an ID: a, or else one within
// a's container. It returns a if none has, and false if several have.
func (ed edit) home(a array, id jsonc.Value) (array, bool) {
	if a.container == nil || id.Text() == "" || a.component(id.Text()) != nil {
		return a, true
	}
	switch holders := ed.holders(a.container, id.Text()); len(holders) {
	case 0:
		return a, true
	case 1:
		ed.at.Cover() // The edit reaches further into the container than its entries say.
		holders[0].container = a.container
		return holders[0], true
	default:
		ed.invalid(id.Pos(), "%s names the component %s, which is in %d places of one container in %s", ed.patchKey(), id.Text(), len(holders), ed.asset).
			Fix("update the tab that you mean by its title, and patch its children; or give the components distinct IDs")
		return a, false
	}
}

// holders finds the arrays below a container that have a component. It passes
// only through levels that have no name of their own, such as tabs.
func (ed edit) holders(container *node, id string) (found []array) {
	container.openObject()
	for _, name := range dawiso.ChildLists {
		children := container.members[name]
		if children.kind() != jsonc.Array {
			continue
		}
		list := children.openArray(ed.baseKey())
		if list.component(id) != nil {
			found = append(found, array{entries: list, name: name, pos: children.raw.Pos()})
		}
		for child := range list.all() {
			if child.kind() == jsonc.Object && !child.isNamed() {
				found = append(found, ed.holders(&child.node, id)...)
			}
		}
	}
	return found
}

// place moves an added or updated element to where its entry wants it.
func (ed edit) place(a array, el *element, e entry) {
	switch e.placement {
	case addToStart:
		ed.move(el, &a.ring)
	case addToEnd:
		ed.move(el, a.ring.previous)
	case before, after:
		ed.placeByAnchor(a, el, e)
	}
}

func (ed edit) placeByAnchor(a array, el *element, e entry) {
	if !el.isNamed() {
		a.container = nil // the search would enter el, and might move it into itself
	}
	home, ok := ed.home(a, e.anchor())
	if !ok {
		return
	}
	anchor := home.component(e.anchor().Text())
	if anchor == nil || anchor == el {
		ed.reportNoAnchor(a, el, e.anchor())
		return
	}
	if home.entries != a.entries {
		ed.remove(a.entries, el)
		el = ed.push(home.entries, el.id, el.value())
	}
	if e.placement == before {
		ed.move(el, anchor.previous)
	} else {
		ed.move(el, anchor)
	}
}

func (ed edit) reportNoAnchor(a array, el *element, id jsonc.Value) {
	baseMayHaveIt := ed.isBlind() || a.name == "" && ed.out.Layers[0] == nil
	if baseMayHaveIt {
		return
	}
	isSibling := func(id string) bool { return a.component(id) != nil && a.component(id) != el }
	ed.report(diag.AnchorNotFound, id.Pos(), "no sibling in %s has the componentId %s", ed.asset, id.Text()).
		Fix("name a component of the same array; to reach into a container, update the container and patch its values").
		Suggest(a.nearest(id.Text(), isSibling))
}
