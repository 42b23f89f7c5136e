package baseline

import (
	"cmp"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/reconcile/reconcile/reconcile/internal/dawiso"
	"github.com/reconcile/reconcile/reconcile/internal/desired"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
	"github.com/reconcile/reconcile/reconcile/internal/loaded"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
	"github.com/reconcile/reconcile/reconcile/internal/refs"
	"github.com/reconcile/reconcile/reconcile/internal/resolve"
	"github.com/reconcile/reconcile/reconcile/internal/stack"
	"github.com/reconcile/reconcile/state"
)

// An inventory lists each asset with an outline: all that its stores are made from, as
// JSON. The outline of a part is a [loaded.PartNote].

// An outline is that of a [stack.Asset].
type outline struct {
	Supplier string `json:"supplier,omitzero"`
	// Own is absent unless the asset is an heir.
	Own     jsontext.Value      `json:"own,omitzero"`
	Value   jsontext.Value      `json:"value"`
	Line    []string            `json:"line,omitempty"`
	Unsure  bool                `json:"unsure,omitzero"`
	Targets []loaded.TargetNote `json:"targets,omitempty"`
}

// A Lister makes the inventories of desired packages.
type Lister struct {
	d *desired.Set
	// bySupplier has, for each base with patches, the assets that each patch adds.
	bySupplier map[*resolve.Node]map[string][]stack.Asset
}

// NewLister returns a Lister, which is not safe for concurrent use.
func NewLister(d *desired.Set) *Lister {
	return &Lister{d, map[*resolve.Node]map[string][]stack.Asset{}}
}

// Inventory lists the assets of a base under its patches, those that a patch adds, or
// the parts of a folder.
func (l *Lister) Inventory(n *resolve.Node) (list []state.Asset) {
	if n.Pkg.IsFolder() {
		return listParts(n.Parts())
	}
	for _, a := range l.assetsOf(n) {
		listed := state.Asset{Kind: a.Kind, Key: a.Key, Outline: encode(outlineOf(a))}
		if a.Kind == dawiso.AttributeKind {
			listed.Type = a.Type()
		}
		list = append(list, listed)
	}
	return list
}

func (l *Lister) assetsOf(n *resolve.Node) []stack.Asset {
	if n.Base == nil {
		return stack.Of(l.d, n).Assets()
	}
	if l.bySupplier[n.Base] == nil {
		added := map[string][]stack.Asset{}
		for _, a := range stack.Of(l.d, n).Assets() {
			added[a.Supplier] = append(added[a.Supplier], a)
		}
		l.bySupplier[n.Base] = added
	}
	return l.bySupplier[n.Base][n.Key]
}

func outlineOf(a stack.Asset) outline {
	text := func(v jsonc.Value) jsontext.Value { return jsontext.Value(dawiso.Outline(a.Kind, v).String()) }
	o := outline{Supplier: a.Supplier, Value: text(a.Value), Line: a.Line, Unsure: a.Unsure}
	if a.Line != nil {
		o.Own = text(a.Own)
	}
	// Note the references that its stores are seen to need.
	needed, resolve := refs.Targets{}, a.Resolve
	a.Resolve = func(kind string, reference jsonc.Value) dawiso.Target {
		target := resolve(kind, reference)
		needed.Note(a.Base, kind, reference.Text(), target)
		return target
	}
	a.Stores()
	o.Targets = loaded.NoteTargets(needed)
	return o
}

func listParts(parts []manifest.Part) (list []state.Asset) {
	for _, part := range parts {
		note := loaded.NotePart(part)
		note.Kind, note.Key, note.Digest, note.Date, note.Gist = "", "", "", nil, ""
		list = append(list, state.Asset{Kind: part.Kind, Key: part.Key, Digest: part.Digest, Outline: encode(note)})
	}
	return list
}

func encode[T outline | loaded.PartNote](v T) string {
	data, _ := json.Marshal(v, jsontext.AllowInvalidUTF8(true)) // nothing else in them can fail
	return string(data)
}

// IsCurrent reports whether an inventory is as [Lister.Inventory] writes them.
func IsCurrent(list []state.Asset) bool { return len(list) == 0 || list[0].Outline != "" }

// readInventory returns nil if the record's list cannot be read.
func (r *reader) readInventory(d *desired.Set, key string, record *state.Record) *loaded.Inventory {
	switch {
	case !IsCurrent(record.Assets):
		return r.readOlderInventory(d, key, record)
	case record.Folder:
		return &loaded.Inventory{Parts: readParts(record.Assets)}
	}
	inventory, base := new(loaded.Inventory), cmp.Or(record.Base, key)
	for _, listed := range record.Assets {
		var o outline
		if json.Unmarshal([]byte(listed.Outline), &o) != nil {
			return nil
		}
		value, _ := jsonc.Parse(o.Value, 0)
		own, _ := jsonc.Parse(o.Own, 0)
		targets := loaded.ReadTargets(o.Targets)
		a := stack.Asset{Base: base, Kind: listed.Kind, Key: listed.Key, Supplier: o.Supplier, Own: cmp.Or(own, value), Value: value, Line: o.Line, Unsure: o.Unsure}
		a.Resolve = func(kind string, reference jsonc.Value) dawiso.Target {
			return targets.Follow(base, kind, reference.Text())
		}
		inventory.Stores = append(inventory.Stores, a.Stores()...)
	}
	return inventory
}

func readParts(list []state.Asset) (parts []manifest.Part) {
	for _, listed := range list {
		var note loaded.PartNote
		if json.Unmarshal([]byte(listed.Outline), &note) != nil {
			note = loaded.PartNote{StoresData: true, MetadataID: unknownFile}
		}
		note.Kind, note.Key, note.Digest = listed.Kind, listed.Key, listed.Digest
		parts = append(parts, note.Part())
	}
	return parts
}

// unknownFile is the ID of metadata that we cannot compare with any.
const unknownFile = "unknown"
