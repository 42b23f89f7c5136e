package patch

import (
	"slices"
	"strings"

	"github.com/reconcile/reconcile/reconcile/internal/dawiso"
	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
)

// Target returns the asset that a top-level entry of a patch is about.
func Target(entry manifest.Asset) manifest.ID {
	if !entry.IsWholeKind() && !isNamed(entry.Kind, entry.Value) {
		entry.Key = manifest.ContentKey(withoutControls(entry.Value))
	}
	return entry.ID
}

func isNamed(kind string, v jsonc.Value) bool {
	return dawiso.KindOf(kind).Key(v, dawiso.AsWritten) != ""
}

func (ed edit) apply(v jsonc.Value) {
	if ed.asset.IsWholeKind() {
		ed.mergeKind(v)
		return
	}
	list := ed.assetsOf(ed.asset.Kind)
	if list == nil {
		ed.invalid(v.Pos(), "%s is an array here, and not in the base", ed.asset.Kind).Fix("write it as the base does")
		return
	}
	if e, ok := ed.readEntry(v); ok && ed.saysWhich(e) {
		ed.asset = ed.target(manifest.Asset{ID: ed.asset, Value: v})
		ed.in(ed.touch(ed.asset, v)).applyEntry(list, e)
	}
}

// mergeKind patches a kind that is not an array, and so has no entries.
func (ed edit) mergeKind(v jsonc.Value) {
	if old := ed.kinds[ed.asset.Kind]; old != nil && old.entries != nil {
		ed.invalid(v.Pos(), "%s is an array in the base, and %s here", ed.asset.Kind, v.Kind()).Fix("put the entry in an array")
		return
	}
	if ed.out.Layers[0] == nil {
		ed.sight = unsure
	}
	kinds := ed.touch(ed.asset, v).under(ed.asset.Kind)
	ed.in(kinds).mergeProperty(&node{members: ed.kinds}, ed.asset.Kind, v)
	ed.setHistory(History{Changed: ed.layer, Partial: ed.isBlind()})
}

// saysWhich reports whether a top-level entry has the identity that its action needs.
func (ed edit) saysWhich(e entry) bool {
	needsName := e.action == Update || e.action == Delete && withoutControls(e.value).IsEmpty()
	if !needsName || isNamed(ed.asset.Kind, e.value) {
		return true
	}
	ed.invalid(e.value.Pos(), "an entry of %s does not say what to %s", ed.asset.Kind, e.action).
		Fix("give it the asset's key; one that has no identity can only be deleted, by its whole content, and added again")
	return false
}

// applyEntry applies one top-level entry.
func (ed edit) applyEntry(list *entries, e entry) {
	target := list.find(ed.asset.Key)
	history, named := ed.out.History[ed.asset]
	if target == nil && !named && ed.out.Layers[0] == nil && e.action != Add {
		history.Partial, history.Declared = true, e.action == "" // the base may have it
		target = ed.push(list, ed.asset.Key, ed.sketch(e.value.Pos()))
	}
	switch {
	case target != nil && e.action == Add:
		ed.report(diag.AssetExists, e.pos, "%s adds %s, which %s already has", ed.patchKey(), ed.asset, ed.ownerKey(history)).
			Fix(`use "action": "update", or choose another key`)
	case target != nil:
		ed.checkOwnership(e, history)
		ed.setHistory(ed.with(sightOf(history, e)).change(list, target, e, history))
	case e.action == Add || e.action == "":
		if !named {
			history.First = ed.layer
		}
		ed.add(list, e)
		ed.setHistory(History{First: history.First, Added: ed.layer, Changed: ed.layer, Gap: history.Deleted})
	default:
		ed.reportAbsent(list, e, history)
	}
}

func sightOf(h History, e entry) sight {
	switch {
	case !h.Partial:
		return seen
	case e.action == "":
		return unsure
	}
	return unseen
}

func (ed edit) ownerKey(h History) string {
	if h.Added == 0 {
		return ed.baseKey()
	}
	return ed.out.Layers[h.Added].Key
}

func (ed edit) add(list *entries, e entry) {
	kind, base := dawiso.KindOf(ed.asset.Kind), ed.out.Layers[0]
	if base != nil && base.Role == manifest.Automation && !kind.Automation {
		ed.report(diag.AutomationHasAssets, e.pos, "%s adds %s to the automation package %s", ed.patchKey(), ed.asset, base.Key).
			Fix("add it to a regular package")
	}
	if ed.asset.IsNameless() && kind.NeedsKeyOnlyInAdd() {
		ed.report(diag.IncompleteAsset, e.pos, "%s adds an entry of %s without key", ed.patchKey(), ed.asset.Kind).
			Fix("give it one, which the vendor requires of every add")
	}
	v := ed.fresh(withoutControls(e.value))
	ed.at.Cover()
	ed.place(array{entries: list}, ed.push(list, ed.asset.Key, v), e)
	if kind.Form().Lacks(v) != nil {
		ed.out.Adds = append(ed.out.Adds, Change{ID: ed.asset, Layer: ed.layer, Pos: e.pos, After: v})
	}
}

// typeProperties are those of an attribute type that can change its type.
var typeProperties = []string{"type", "dataType", "extends", "features"}

// change updates or deletes an asset, and returns its history after that.
func (ed edit) change(list *entries, target *element, e entry, history History) History {
	if e.action == Delete {
		ed.at.Cover()
		ed.remove(list, target)
		history.Deleted = ed.layer
		return history
	}
	if list.isRespelling(dawiso.KindOf(ed.asset.Kind).Key(e.value, dawiso.AsWritten), target) {
		e = ed.respelt(e, target)
	}
	var was jsonc.Value
	i := slices.IndexFunc(typeProperties, func(name string) bool { return e.value.Get(name).Exists() })
	if i >= 0 && ed.asset.Kind == "attributeTypes" && !ed.isBlind() && ed.trace == nil {
		was = target.value()
	}
	ed.update(&target.node, e, ed.asset.Kind == "components" && e.isComponent())
	ed.in(nil).place(array{entries: list}, target, e)
	if was.Exists() {
		now, pos := target.value(), e.value.Get(typeProperties[i]).Pos()
		ed.out.Retypes = append(ed.out.Retypes, Change{ed.asset, ed.layer, pos, was, now, ed.ancestors(list, was, now)})
	}
	history.Changed = ed.layer
	return history
}

// ancestors returns the assets of list that heirs extend, at any remove.
func (ed edit) ancestors(list *entries, heirs ...jsonc.Value) (found []manifest.Asset) {
	visited := map[*element]bool{}
	for ; len(heirs) > 0; heirs = heirs[1:] {
		name := heirs[0].Get("extends").Text()
		_, qualified, _ := strings.Cut(name, "#")
		for _, key := range []string{name, qualified, strings.TrimPrefix(name, ed.baseKey()+"_")} {
			if parent := list.find(key); parent != nil && !visited[parent] {
				visited[parent] = true
				heirs = append(heirs, parent.value())
				found = append(found, manifest.Asset{ID: manifest.ID{Kind: ed.asset.Kind, Key: key}, Value: parent.value()})
			}
		}
	}
	return found
}

func (ed edit) checkOwnership(e entry, h History) {
	switch {
	case h.Added == 0 && e.action == Delete:
		ed.report(diag.PatchDeletesBaseAsset, e.pos, "%s deletes %s of its base %s", ed.patchKey(), ed.asset, ed.baseKey()).
			Fix("not every platform version allows this, and the asset's stored data goes with it; set the rule under [rules] to suit yours")
	case h.Added > 0 && h.Added < ed.layer:
		ed.report(diag.PatchTouchesPatchAsset, e.pos, "%s changes %s, which the patch %s added", ed.patchKey(), ed.asset, ed.ownerKey(h)).
			Fix("not every platform version allows this; make the change in %s, or set the rule under [rules]", ed.out.Layers[h.Added].Path)
	}
}

func (ed edit) reportAbsent(list *entries, e entry, h History) {
	d := ed.report(diag.AssetNotFound, e.pos, "%s cannot %s %s: %s has no such asset", ed.patchKey(), e.action, ed.asset, ed.baseKey())
	if h.Deleted > 0 {
		d.Fix("%s deleted it; remove this entry, or add the asset again", ed.out.Layers[h.Deleted].Key)
	} else {
		d.Fix("add it first, or run this patch after the one that does").Suggest(list.nearestEntry(ed.asset.Key))
	}
	ed.checkShape(e)
}
