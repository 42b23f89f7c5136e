package patch

import (
	"slices"

	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
)

// An Action is what an entry of a patch does. It is "" for a redeclaration.
type Action string

// The actions.
const (
	Add    Action = "add"
	Update Action = "update"
	Delete Action = "delete"
)

// ActionOf returns the action that an entry states, valid or not.
func ActionOf(entry jsonc.Value) Action { return Action(entry.Get("action").Text()) }

func (a Action) valid() bool { return a == Add || a == Update || a == Delete }

const (
	addToStart = "addToStart"
	addToEnd   = "addToEnd"
	before     = "beforeComponentId"
	after      = "afterComponentId"
)

var placements = []string{addToStart, addToEnd, before, after}

// isControl reports whether a property directs the fold and is no part of the asset.
func isControl(name string) bool { return name == "action" || slices.Contains(placements, name) }

func withoutControls(v jsonc.Value) jsonc.Value { return without(v, isControl) }

func without(v jsonc.Value, drop func(name string) bool) jsonc.Value {
	return v.Map(func(name string, member jsonc.Value) jsonc.Value {
		if drop(name) {
			return jsonc.Value{}
		}
		return member
	})
}

// An entry is one instruction of a patch, at any depth.
type entry struct {
	value     jsonc.Value
	pos       jsonc.Pos
	action    Action
	placement string
}

// isComponent reports whether the entry is known by componentId.
func (e entry) isComponent() bool {
	return e.value.Get("key").Text() == "" && e.value.Get("componentId").Text() != ""
}

// readEntry reports whether v is well formed.
func (f *Folder) readEntry(v jsonc.Value) (entry, bool) {
	e := entry{value: v, pos: manifest.KeyPos(v), action: ActionOf(v)}
	if action := v.Get("action"); action.IsSet() && !e.action.valid() {
		f.invalid(action.Pos(), "unknown action %s", action).Fix(`use "add", "update" or "delete"`).
			Suggest(diag.Nearest(action.Text(), []string{"add", "update", "delete"}))
		return e, false
	}
	for _, name := range placements {
		want, member := jsonc.Bool, v.Get(name)
		if name == before || name == after {
			want = jsonc.String
		}
		switch {
		case member.IsSet() && member.Kind() != want:
			f.invalid(member.Pos(), "%s is %s", name, member.Kind()).Fix("make it %s", want)
			return e, false
		case !member.IsTrue() && member.Text() == "":
		case e.placement != "":
			f.invalid(member.Pos(), "an entry has both %s and %s", e.placement, name).Fix("keep one placement")
			return e, false
		default:
			e.placement = name
		}
	}
	return e, true
}

// place moves an added or updated element to where its entry wants it.
func (f *Folder) place(list *entries, el *element, e entry) {
	switch e.placement {
	case addToStart:
		list.order.MoveToFront(el.link)
	case addToEnd:
		list.order.MoveToBack(el.link)
	case before, after:
		id := e.value.Get(e.placement)
		switch anchor := list.component(id.Text()); {
		case anchor != nil && anchor != el && e.placement == before:
			list.order.MoveBefore(el.link, anchor.link)
		case anchor != nil && anchor != el:
			list.order.MoveAfter(el.link, anchor.link)
		case !f.blind && (list.nested || f.out.Layers[0] != nil):
			f.report(diag.AnchorNotFound, id.Pos(), "no sibling in %s has the componentId %s", f.asset, id.Text()).
				Fix("name a component of the same array; to reach into a container, update the container and patch its values").
				Suggest(list.nearest(id.Text()))
		}
	}
}
