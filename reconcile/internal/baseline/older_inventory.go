package baseline

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/reconcile/reconcile/reconcile/internal/creatio"
	"github.com/reconcile/reconcile/reconcile/internal/dawiso"
	"github.com/reconcile/reconcile/reconcile/internal/desired"
	"github.com/reconcile/reconcile/reconcile/internal/loaded"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
	"github.com/reconcile/reconcile/reconcile/internal/stack"
	"github.com/reconcile/reconcile/reconcile/internal/stores"
	"github.com/reconcile/reconcile/state"
)

// An older inventory has no outlines. In format 1 it has each asset's kind, key and type
// or digest. In format 2 it also has Holds: a line with "none", "data", "unread" or "bare",
// and then lines of a property, a name and a mark, with tabs between:
//
//	data
//	from		crm_patch
//	state
//	attributeTypes	lib_owner	lib_owner
type holds struct {
	// kind is "" in format 1.
	kind  string
	lines []holdsLine
}

type holdsLine struct{ property, name, mark string }

func readHolds(text string) holds {
	lines := strings.Split(text, "\n")
	h := holds{kind: lines[0]}
	for _, line := range lines[1:] {
		fields := append(strings.SplitN(line, "\t", 3), "", "")
		h.lines = append(h.lines, holdsLine{fields[0], fields[1], fields[2]})
	}
	return h
}

func (h holds) find(property string) (holdsLine, bool) {
	i := slices.IndexFunc(h.lines, func(line holdsLine) bool { return line.property == property })
	if i < 0 {
		return holdsLine{}, false
	}
	return h.lines[i], true
}

// readOlderInventory makes stores of what the list tells. Where the list agrees with
// the commit, the store is the commit's. What the list does not tell is opaque.
func (r *reader) readOlderInventory(d *desired.Set, key string, record *state.Record) *loaded.Inventory {
	if record.Folder {
		return &loaded.Inventory{Parts: olderParts(d, key, record)}
	}
	n := d.Selected(key)
	if n == nil {
		return nil
	}
	isFormat1 := record.Assets[0].Holds == ""
	if isFormat1 && record.Base == "" && r.anyPatchChanges(d, key) { // Its list does not say which patch adds what.
		return nil
	}
	today := map[manifest.ID]stack.Asset{}
	for _, a := range stack.Of(d, n).Assets() {
		today[manifest.ID{Kind: a.Kind, Key: a.Key}] = a
	}
	inventory := new(loaded.Inventory)
	for _, listed := range record.Assets {
		now := today[manifest.ID{Kind: listed.Kind, Key: listed.Key}]
		inventory.Stores = append(inventory.Stores, olderStores(n.Owner().Key, listed, now)...)
	}
	return inventory
}

func (r *reader) anyPatchChanges(d *desired.Set, base string) bool {
	return slices.ContainsFunc(r.patchesOf(base), func(key string) bool {
		return d.Selected(key) == nil || unchanged(d, key, r.view.Packages[key].Digest) == nil
	})
}

// olderStores returns the stores of a listed asset. now is the zero Asset if the commit lacks it.
func olderStores(base string, listed state.Asset, now stack.Asset) []stores.Store {
	h, kind := readHolds(listed.Holds), dawiso.KindOf(listed.Kind)
	from, hasSupplier := h.find("from")
	_, wasActive := h.find("state")
	itself := stack.Asset{Base: base, Kind: listed.Kind, Key: listed.Key, Supplier: from.mark, Partial: true}.Itself()
	itself.ID.Mark, itself.Empty = "as listed", itself.Empty || h.kind != "" && !wasActive
	if !stack.Exists(now) || hasSupplier && from.mark != now.Supplier || !sameType(listed, now) {
		return []stores.Store{itself}
	}
	today := now.Stores()
	kept := today[0]
	kept.Empty = itself.Empty
	list := []stores.Store{kept}
	for _, line := range h.lines {
		isThere := func(s stores.Store) bool { return s.Name.Property == line.property && s.Name.Part == line.name }
		if line.name != "" && !slices.ContainsFunc(today, isThere) {
			gone := itself
			gone.ID.Part, gone.Empty = line.property+"/"+line.name, false
			gone.Name.Property, gone.Name.Part, gone.Words.Part = line.property, line.name, dawiso.KindOf(line.property).Noun
			list = append(list, gone)
		}
	}
	levels, wasFrozen := h.find(kind.Frozen.Property)
	levelsDiffer := wasFrozen && levels.mark != manifest.ContentKey(now.Value.Get(kind.Frozen.Property))
	hasParts := kind.Lists() != nil || kind.Frozen.Property != ""
	// No list had the entries of a code list, or the ends of a relation with a key.
	neverListed := len(kind.Lists()) > len(dawiso.Assignments(listed.Kind)) || kind.Noun != "" && kind.KnownBy != nil && now.HasKey()
	if levelsDiffer || neverListed || h.kind == "" && hasParts {
		list = append(list, stores.Opaque(itself.ID, itself.Name, fmt.Sprintf("data of %s, because what was loaded is not known here", itself)))
	}
	return list
}

// sameType compares types as far as the list describes them. Format 1 counted two
// features that only choose the rendering, and left out one that is a type.
func sameType(listed state.Asset, now stack.Asset) bool {
	if listed.Kind != dawiso.AttributeKind || listed.Type == now.Type() {
		return true
	}
	common := func(signature string) []string {
		return slices.DeleteFunc(strings.Split(signature, ", "), func(trait string) bool {
			return slices.Contains([]string{"plain", "is_html", "is_url_link", "is_checkbox"}, trait)
		})
	}
	return listed.Holds == "" && slices.Equal(common(listed.Type), common(now.Type()))
}

// olderParts takes from the commit what no list had of a part: its identity and its parent.
func olderParts(d *desired.Set, key string, record *state.Record) (parts []manifest.Part) {
	anywhere := map[manifest.ID]manifest.Part{}
	for _, n := range d.Order {
		for _, part := range n.Parts() {
			if _, seen := anywhere[part.ID]; !seen && !part.Replaces || n.Key == key {
				anywhere[part.ID] = part
			}
		}
	}
	isCreatio := manifest.CanBeSiteOwned(record.Path, true, record.UID)
	for _, listed := range record.Assets {
		h, id := readHolds(listed.Holds), manifest.ID{Kind: listed.Kind, Key: listed.Key}
		now, isKnown := anywhere[id]
		part := manifest.Part{ID: id, Digest: listed.Digest, UID: now.UID, Parent: now.Parent, Replaces: now.Replaces}
		switch h.kind {
		case "":
			part.StoresData = now.StoresData || !isKnown && (!isCreatio || id.Kind == creatio.SchemaKind)
		case "data":
			part.StoresData, part.Metadata = true, &manifest.Metadata{Changed: cmp.Or(now.Metadata, new(manifest.Metadata)).Changed}
			for _, line := range h.lines {
				uid, dataType, _ := strings.Cut(line.mark, " ")
				part.Metadata.Columns = append(part.Metadata.Columns, manifest.Column{UID: uid, Name: line.name, Type: dataType})
			}
		case "unread":
			part.StoresData = true
		}
		parts = append(parts, part)
	}
	return completeParts(d, key, record.Path, parts)
}
