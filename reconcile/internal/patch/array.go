package patch

import (
	"slices"

	"github.com/reconcile/reconcile/reconcile/internal/dawiso"
	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
)

// An array is a list that is being patched, with where it stands.
type array struct {
	*entries
	// name is "" for the list of a kind.
	name string
	pos  jsonc.Pos
	// container is the component whose children these are, or nil.
	container *node
	// likelyStrings says what an array holds that has no entry to tell by.
	likelyStrings bool
	// at is the array's footprint.
	at *Footprint
}

func hasActions(v jsonc.Value) bool {
	for item := range v.Items() {
		if item.Get("action").IsSet() {
			return true
		}
	}
	return false
}

// patchArray applies the action entries of v to a property of an opened object.
func (ed edit) patchArray(parent *node, name string, v jsonc.Value) {
	old := parent.members[name]
	isNew := old.kind() <= jsonc.Null
	if isNew {
		old = &node{raw: jsonc.NewArray(v.Pos(), nil)}
	}
	if old.kind() != jsonc.Array {
		ed.invalid(v.Pos(), "%s of %s is %s, so it has no entries to patch", name, ed.asset, old.kind()).Fix("give its new value, without actions")
		return
	}
	a := array{entries: old.openArray(ed.baseKey()), name: name, pos: old.raw.Pos(), likelyStrings: dawiso.HoldsStrings(name, parent.text)}
	if a.at = ed.at.within(name); isNew { // It takes the place of any array that the asset inherits.
		a.at.Cover()
	}
	if slices.Contains(dawiso.ChildLists, name) {
		a.container = parent
	}
	for item := range v.Items() {
		if !item.Get("action").IsSet() {
			ed.invalid(item.Pos(), "%s of %s mixes entries with and without an action", name, ed.asset).
				Fix("give every entry an action to change the array, or none to replace it")
		} else if e, ok := ed.readEntry(item); ok {
			ed.applyNested(a, e)
		}
	}
	// The entries may all have found their place under another name of the container.
	if isNew && (a.strings || a.objects || ed.isBlind()) {
		put(ed.Folder, parent.members, name, old)
	}
}

func (ed edit) applyNested(a array, e entry) {
	switch {
	case e.action == Add:
		ed.addNested(a, e)
	case Identity(e.value) == "":
		ed.invalid(e.pos, "an entry of %s does not say what to %s", a.name, e.action).
			Fix("give it a key, componentId, languageKey or templateType, a transition's two states, a tab's title, or its …Key properties")
	case !e.isComponent():
		ed.changeNested(a, e)
	default:
		if home, ok := ed.home(a, e.value.Get("componentId")); ok {
			ed.changeNested(home, e)
		}
	}
}

func (ed edit) addNested(a array, e entry) {
	home, ok := ed.home(a, e.anchor())
	if !ok {
		return
	}
	id := Identity(e.value)
	a.ofEntry(id).Cover()
	if isUnique(e.value) && home.alike(id, e.value, ed.fullName, spellIdentity) != nil {
		ed.report(diag.AssetExists, e.pos, "%s adds %s to %s of %s, which already has it", ed.patchKey(), id, a.name, ed.asset).
			Fix(`remove the entry, or use "action": "update"`)
	} else if v, ok := ed.newItem(home, e); ok {
		ed.place(home, ed.push(home.entries, id, v), e)
	}
}

// changeNested applies an update or a delete.
func (ed edit) changeNested(a array, e entry) {
	id := Identity(e.value)
	a.ofEntry(id)
	if ed.isBlind() && a.alike(id, e.value, ed.fullName, spellIdentity) == nil { // the base may have it
		if e.action == Delete {
			return
		}
		ed.push(a.entries, id, ed.sketch(e.value.Pos()))
	}
	targets := a.match(e.value, ed.fullName)
	switch {
	case len(targets) == 0:
		a.at.Cover() // The entry may fit any element once the layers beneath change.
		ed.report(diag.AssetNotFound, e.pos, "%s cannot %s %s: %s of %s has no such entry", ed.patchKey(), e.action, id, a.name, ed.asset).
			Fix("add it first; to reach into a container, update the container and patch its values").Suggest(a.nearestEntry(id))
		ed.checkShape(e)
	case !areEqual(targets):
		ed.invalid(e.pos, "%s cannot %s %s: %s of %s has %d such entries", ed.patchKey(), e.action, id, a.name, ed.asset, len(targets)).
			Fix("add the …Key properties that tell them apart, or give the whole array without actions")
	case e.action == Delete:
		for _, target := range targets {
			a.ofEntry(target.id).Cover()
			ed.remove(a.entries, target)
		}
		ed.noteRemoval(a.pos, id, e.pos)
	default:
		if a.isRespelling(id, targets[0]) {
			e = ed.respelt(e, targets[0])
		}
		if e.placement != "" { // The order of the array changes.
			a.at.Cover()
		}
		ed.in(a.ofEntry(targets[0].id)).update(&targets[0].node, e, e.isComponent())
		ed.place(a, targets[0], e)
	}
}

func areEqual(elements []*element) bool {
	return !slices.ContainsFunc(elements[1:], func(other *element) bool { return !jsonc.Equal(other.value(), elements[0].value()) })
}

// newItem returns what an add entry puts in a: its key, if that holds strings.
func (ed edit) newItem(a array, e entry) (jsonc.Value, bool) {
	v := withoutControls(e.value)
	key := v.Get("key")
	onlyKey := key.Text() != "" && without(v, func(name string) bool { return name == "key" }).IsEmpty()
	switch {
	case onlyKey && (a.strings || a.likelyStrings && !a.objects):
		return key, true
	case a.strings && !a.objects:
		ed.invalid(e.pos, "%s of %s holds strings", a.name, ed.asset).Fix(`write the entry as {"action": "add", "key": "the string"}`)
		return v, false
	}
	return ed.fresh(v), true
}

// fresh returns new content as it is stored. Authors write "action": "add" on
// the children of what they add, so those are applied to an empty array. Any
// other action there may be the asset's own data, such as that of a button.
func (ed edit) fresh(v jsonc.Value) jsonc.Value {
	sibling := func(name string) string { return v.Get(name).Text() }
	return v.Map(func(name string, member jsonc.Value) jsonc.Value { return ed.freshProperty(name, member, sibling) })
}

func (ed edit) freshProperty(name string, v jsonc.Value, sibling func(string) string) jsonc.Value {
	if v.Kind() != jsonc.Array {
		if ActionOf(v) == Add && isUnique(v) {
			v = withoutControls(v)
		}
		return ed.fresh(v)
	}
	result := &node{raw: jsonc.NewArray(v.Pos(), nil)}
	a := array{entries: result.openArray(ed.baseKey()), name: name, pos: v.Pos(), likelyStrings: dawiso.HoldsStrings(name, sibling)}
	for item := range v.Items() {
		action := ActionOf(item)
		if isEntry := action == Add || action.valid() && isUnique(item); !isEntry {
			a.push(Identity(item), ed.fresh(asData(item)))
		} else if e, ok := ed.readEntry(item); ok {
			ed.in(nil).applyNested(a, e)
		}
	}
	return result.value()
}

// asData drops the controls of an item, but for an action, which is its own.
func asData(item jsonc.Value) jsonc.Value {
	return without(item, func(name string) bool { return isControl(name) && (name != "action" || !item.Get(name).IsSet()) })
}
