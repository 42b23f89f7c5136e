package patch

import (
	"slices"
	"strings"

	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
)

// Target returns the asset that a top-level entry of a patch is about.
func Target(entry manifest.Asset) manifest.ID {
	if !entry.IsWholeKind() && manifest.NamedKey(entry.Kind, entry.Value) == "" {
		entry.Key = manifest.ContentKey(withoutControls(entry.Value))
	}
	return entry.ID
}

// mergeKind patches a kind that is not an array, and so has no entries.
func (f *Folder) mergeKind(v jsonc.Value) {
	if old := f.kinds[f.asset.Kind]; old != nil && old.entries != nil {
		f.invalid(v.Pos(), "%s is an array in the base, and %s here", f.asset.Kind, v.Kind()).Fix("put the entry in an array")
		return
	}
	f.blind, f.redeclared = f.out.Layers[0] == nil, true
	f.mergeProperty(&node{members: f.kinds}, f.asset.Kind, v)
	f.out.History[f.asset] = History{Changed: f.layer, Partial: f.blind}
}

// applyEntry applies one top-level entry.
func (f *Folder) applyEntry(list *entries, v jsonc.Value) {
	e, ok := f.readEntry(v)
	if !ok {
		return
	}
	f.asset = Target(manifest.Asset{ID: f.asset, Value: v})
	named := manifest.NamedKey(f.asset.Kind, v) != ""
	if !named && (e.action == Update || e.action == Delete && withoutControls(v).IsEmpty()) {
		f.invalid(v.Pos(), "an entry of %s does not say what to %s", f.asset.Kind, e.action).
			Fix("give it the asset's key; one that has no identity can only be deleted, by its whole content, and added again")
		return
	}
	target := list.asset(f.asset.Key, v)
	if target != nil {
		f.asset.Key = target.id
	}
	history, seen := f.out.History[f.asset]
	if target == nil && !seen && f.out.Layers[0] == nil && e.action != Add {
		// The base may have it: stand in for it with what the patches say.
		history.Partial = true
		target = list.push(f.asset.Key, jsonc.NewObject(v.Pos(), nil))
	}
	f.blind, f.redeclared = history.Partial, e.action == ""

	switch {
	case target != nil && e.action == Add:
		f.report(diag.AssetExists, e.pos, "%s adds %s, which %s already has", f.patchKey(), f.asset, f.ownerKey(history)).
			Fix(`use "action": "update", or choose another key`)
		return
	case target != nil:
		f.checkOwnership(e, history)
		f.change(list, target, e, &history)
	case e.action == Add || e.action == "":
		if !seen {
			history.First = f.layer
		}
		history = History{First: history.First, Added: f.layer, Changed: f.layer, Gap: history.Deleted}
		f.blind = false
		f.add(list, e)
	default:
		f.reportAbsent(list, e, history)
		return
	}
	f.out.History[f.asset] = history
}

func (f *Folder) ownerKey(h History) string {
	if h.Added == 0 {
		return f.baseKey()
	}
	return f.out.Layers[h.Added].Key
}

func (f *Folder) add(list *entries, e entry) {
	if base := f.out.Layers[0]; base != nil && base.Role == manifest.Automation && !manifest.IsAutomationKind(f.asset.Kind) {
		f.report(diag.AutomationHasAssets, e.pos, "%s adds %s to the automation package %s", f.patchKey(), f.asset, base.Key).
			Fix("add it to a regular package")
	}
	v := f.fresh(withoutControls(e.value))
	f.place(list, list.push(f.asset.Key, v), e)
	if manifest.Lacks(f.asset.Kind, v) != nil {
		f.out.Adds = append(f.out.Adds, Change{ID: f.asset, Layer: f.layer, Pos: e.pos, After: v})
	}
}

// typeProperties are those of an attribute type that can change its type.
var typeProperties = []string{"type", "dataType", "extends", "features"}

func (f *Folder) change(list *entries, target *element, e entry, history *History) {
	if e.action == Delete {
		list.remove(target)
		history.Deleted = f.layer
		return
	}
	history.Changed = f.layer
	var was jsonc.Value
	i := slices.IndexFunc(typeProperties, func(name string) bool { return e.value.Get(name).Exists() })
	if i >= 0 && f.asset.Kind == "attributeTypes" && !f.blind {
		was = target.value()
	}
	f.update(list, target, e, f.asset.Kind == "components" && e.isComponent())
	if was.Exists() {
		now := target.value()
		f.out.Retypes = append(f.out.Retypes, Change{f.asset, f.layer, e.value.Get(typeProperties[i]).Pos(), was, now, f.ancestors(list, was, now)})
	}
}

// ancestors returns the assets of list that heirs extend, at any remove.
func (f *Folder) ancestors(list *entries, heirs ...jsonc.Value) (found []manifest.Asset) {
	for seen := map[*element]bool{}; len(heirs) > 0; heirs = heirs[1:] {
		name := heirs[0].Get("extends").Text()
		_, qualified, _ := strings.Cut(name, "#")
		for _, key := range []string{name, qualified, strings.TrimPrefix(name, f.baseKey()+"_")} {
			if parent := list.find(key); parent != nil && !seen[parent] {
				seen[parent], heirs = true, append(heirs, parent.value())
				found = append(found, manifest.Asset{ID: manifest.ID{Kind: f.asset.Kind, Key: key}, Value: parent.value()})
			}
		}
	}
	return found
}

func (f *Folder) checkOwnership(e entry, h History) {
	switch {
	case h.Added == 0 && e.action == Delete:
		f.report(diag.PatchDeletesBaseAsset, e.pos, "%s deletes %s of its base %s", f.patchKey(), f.asset, f.baseKey()).
			Fix("not every platform version allows this, and the asset's stored data goes with it; set the rule under [rules] to suit yours")
	case h.Added > 0 && h.Added < f.layer:
		f.report(diag.PatchTouchesPatchAsset, e.pos, "%s changes %s, which the patch %s added", f.patchKey(), f.asset, f.ownerKey(h)).
			Fix("not every platform version allows this; make the change in %s, or set the rule under [rules]", f.out.Layers[h.Added].Path)
	}
}

func (f *Folder) reportAbsent(list *entries, e entry, h History) {
	d := f.report(diag.AssetNotFound, e.pos, "%s cannot %s %s: %s has no such asset", f.patchKey(), e.action, f.asset, f.baseKey())
	if h.Deleted > 0 {
		d.Fix("%s deleted it; remove this entry, or add the asset again", f.out.Layers[h.Deleted].Key)
	} else {
		d.Fix("add it first, or run this patch after the one that does").Suggest(list.nearest(f.asset.Key))
	}
	f.checkShape(e)
}
