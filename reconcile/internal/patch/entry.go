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

// HasDelete reports whether a top-level entry deletes its asset, or an entry of one of its arrays.
func HasDelete(entry jsonc.Value) bool {
	for _, member := range entry.Members() {
		for item := range member.Items() {
			if ActionOf(item) == Delete {
				return true
			}
		}
	}
	return ActionOf(entry) == Delete
}

func (a Action) valid() bool { return a == Add || a == Update || a == Delete }

const (
	addToStart = "addToStart"
	addToEnd   = "addToEnd"
	before     = "beforeComponentId"
	after      = "afterComponentId"
)

var placements = []string{addToStart, addToEnd, before, after}

// Controls lists the properties that direct the fold, and are no part of an asset.
var Controls = append([]string{"action"}, placements...)

func isControl(name string) bool { return slices.Contains(Controls, name) }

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
func (ed edit) readEntry(v jsonc.Value) (entry, bool) {
	e := entry{value: v, pos: manifest.KeyPos(v), action: ActionOf(v)}
	if action := v.Get("action"); action.IsSet() && !e.action.valid() {
		ed.invalid(action.Pos(), "unknown action %s", action).Fix(`use "add", "update" or "delete"`).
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
			ed.invalid(member.Pos(), "%s is %s", name, member.Kind()).Fix("make it %s", want)
			return e, false
		case !member.IsTrue() && member.Text() == "":
		case e.placement != "":
			ed.invalid(member.Pos(), "an entry has both %s and %s", e.placement, name).Fix("keep one placement")
			return e, false
		default:
			e.placement = name
		}
	}
	return e, true
}

// anchor returns the componentId that the entry is placed by, if it is.
func (e entry) anchor() jsonc.Value {
	if e.placement == before || e.placement == after {
		return e.value.Get(e.placement)
	}
	return jsonc.Value{}
}
