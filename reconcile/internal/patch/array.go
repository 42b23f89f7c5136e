package patch

import (
	"cmp"
	"slices"
	"strings"

	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
)

func hasActions(array jsonc.Value) bool {
	for item := range array.Items() {
		if item.Get("action").IsSet() {
			return true
		}
	}
	return false
}

// holdsStrings guesses, for an array that has no entry to tell by, whether it
// is one of strings. sibling returns a property of the same object.
func holdsStrings(name string, sibling func(string) string) bool {
	if name == "values" {
		kind := cmp.Or(sibling("type"), sibling("componentType"))
		return kind == "attributes" || kind == "relations"
	}
	return strings.HasSuffix(name, "Keys") || name == "acceptableCodetableValues"
}

// patchArray applies the action entries of v to a nested array.
func (f *Folder) patchArray(list *entries, name string, v jsonc.Value, guessStrings bool) {
	for item := range v.Items() {
		if !item.Get("action").IsSet() {
			f.invalid(item.Pos(), "%s of %s mixes entries with and without an action", name, f.asset).
				Fix("give every entry an action to change the array, or none to replace it")
		} else if e, ok := f.readEntry(item); ok {
			f.applyNested(list, name, e, guessStrings)
		}
	}
}

func (f *Folder) applyNested(list *entries, name string, e entry, guessStrings bool) {
	id := Identity(e.value)
	if e.action == Add {
		if list.find(id) != nil {
			f.report(diag.AssetExists, e.pos, "%s adds %s to %s of %s, which already has it", f.patchKey(), id, name, f.asset).
				Fix(`remove the entry, or use "action": "update"`)
		} else if v, ok := f.newItem(list, name, e, guessStrings); ok {
			f.place(list, list.push(id, v), e)
		}
		return
	}
	if id == "" {
		f.invalid(e.pos, "an entry of %s does not say what to %s", name, e.action).
			Fix("give it a key, componentId or languageKey, a transition's two states, or its …Key properties")
		return
	}
	if f.blind && list.find(id) == nil {
		if e.action == Delete {
			return
		}
		list.push(id, jsonc.NewObject(e.value.Pos(), nil)) // the base may have it
	}
	switch targets := list.match(e.value); {
	case len(targets) == 0:
		f.report(diag.AssetNotFound, e.pos, "%s cannot %s %s: %s of %s has no such entry", f.patchKey(), e.action, id, name, f.asset).
			Fix("add it first; to reach into a container, update the container and patch its values").Suggest(list.nearest(id))
		f.checkShape(e)
	case slices.ContainsFunc(targets[1:], func(other *element) bool { return !jsonc.Equal(other.value(), targets[0].value()) }):
		f.invalid(e.pos, "%s cannot %s %s: %s of %s has %d such entries", f.patchKey(), e.action, id, name, f.asset, len(targets)).
			Fix("add the …Key properties that tell them apart, or give the whole array without actions")
	case e.action == Delete:
		for _, target := range targets {
			list.remove(target)
		}
	default:
		f.update(list, targets[0], e, e.isComponent())
	}
}

// newItem returns what an add entry puts in list: its key, if that holds strings.
func (f *Folder) newItem(list *entries, name string, e entry, guessStrings bool) (jsonc.Value, bool) {
	v := withoutControls(e.value)
	key := v.Get("key")
	onlyKey := key.Text() != "" && without(v, func(name string) bool { return name == "key" }).IsEmpty()
	switch {
	case onlyKey && (list.strings || guessStrings && !list.objects):
		return key, true
	case list.strings && !list.objects:
		f.invalid(e.pos, "%s of %s holds strings", name, f.asset).Fix(`write the entry as {"action": "add", "key": "the string"}`)
		return v, false
	}
	return f.fresh(v), true
}

// fresh returns new content as it is stored. Authors write "action": "add" on
// the children of what they add, so those are applied to an empty array. Any
// other action there may be the asset's own data, such as that of a button.
func (f *Folder) fresh(v jsonc.Value) jsonc.Value {
	sibling := func(name string) string { return v.Get(name).Text() }
	return v.Map(func(name string, member jsonc.Value) jsonc.Value { return f.freshProperty(name, member, sibling) })
}

func (f *Folder) freshProperty(name string, v jsonc.Value, sibling func(string) string) jsonc.Value {
	if v.Kind() != jsonc.Array {
		if ActionOf(v) == Add && Identity(v) != "" {
			v = withoutControls(v)
		}
		return f.fresh(v)
	}
	array := &node{raw: jsonc.NewArray(v.Pos(), nil)}
	list := array.openArray()
	for item := range v.Items() {
		if action := ActionOf(item); action != Add && (!action.valid() || Identity(item) == "") {
			list.push(Identity(item), f.fresh(without(item, func(name string) bool {
				return isControl(name) && (name != "action" || !item.Get(name).IsSet())
			})))
		} else if e, ok := f.readEntry(item); ok {
			f.applyNested(list, name, e, holdsStrings(name, sibling))
		}
	}
	return array.value()
}
