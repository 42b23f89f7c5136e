package patch

import (
	"slices"

	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
)

// A Trace is what one patch has done to a [Folder].
type Trace struct {
	Touches map[manifest.ID]*Touch

	undo []func()
}

// A Touch is what a patch has done to one asset.
type Touch struct {
	Entries   []jsonc.Value
	Footprint Footprint
}

// Push is [Folder.Apply] for a patch that may be taken off again.
func (f *Folder) Push(p *manifest.Package) *Trace {
	before := f.out
	f.trace = &Trace{Touches: map[manifest.ID]*Touch{}}
	f.onUndo(func() { f.out = before })
	f.Apply(p)
	trace := f.trace
	f.trace = nil
	for _, touch := range trace.Touches {
		if touch.Footprint.branches == nil { // The entry did not fit. It may once the layers beneath change.
			touch.Footprint.Cover()
		}
	}
	return trace
}

// Pop takes off the last patch that was pushed.
func (f *Folder) Pop(last *Trace) {
	for _, undo := range slices.Backward(last.undo) {
		undo()
	}
	last.undo = nil
}

// touch notes an entry for an asset, and returns the asset's footprint.
func (f *Folder) touch(id manifest.ID, entry jsonc.Value) *Footprint {
	t := f.trace
	if t == nil {
		return nil
	}
	if t.Touches[id] == nil {
		t.Touches[id] = new(Touch)
	}
	t.Touches[id].Entries = append(t.Touches[id].Entries, entry)
	return &t.Touches[id].Footprint
}

func (f *Folder) onUndo(undo func()) {
	if f.trace != nil {
		f.trace.undo = append(f.trace.undo, undo)
	}
}

// Each change to a fold goes through one of the functions below, so that it can be undone.

// put sets an entry of a map, or with the zero value deletes it.
func put[K, V comparable](f *Folder, m map[K]V, key K, value V) {
	set := func(value V) {
		var none V
		if m[key] = value; value == none {
			delete(m, key)
		}
	}
	if f.trace != nil {
		old := m[key]
		f.onUndo(func() { set(old) })
	}
	set(value)
}

func (f *Folder) replace(target *node, v jsonc.Value) {
	old := *target
	f.onUndo(func() { *target = old })
	*target = node{raw: v}
}

// push appends an element to a list.
func (f *Folder) push(list *entries, id string, v jsonc.Value) *element {
	if f.trace == nil {
		return list.push(id, v)
	}
	rough, component := roughly(list.base, id), v.Get("componentId").Text()
	namesake, strings, objects := list.byRoughID[rough], list.strings, list.objects
	e := list.push(id, v)
	f.onUndo(func() {
		e.unlink()
		list.count--
		list.byRoughID[rough], list.strings, list.objects = namesake, strings, objects
		if list.components[component] == e {
			delete(list.components, component)
		}
	})
	return e
}

func (f *Folder) remove(list *entries, e *element) {
	previous := e.previous
	f.onUndo(func() {
		e.moveAfter(previous)
		list.count++
	})
	e.unlink()
	list.count--
	if component := e.text("componentId"); list.components[component] == e {
		put(f, list.components, component, nil)
	}
}

func (f *Folder) move(e, behind *element) {
	previous := e.previous
	f.onUndo(func() { e.moveAfter(previous) })
	e.moveAfter(behind)
}
