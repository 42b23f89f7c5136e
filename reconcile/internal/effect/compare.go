package effect

import (
	"slices"
	"strings"

	"github.com/reconcile/reconcile/reconcile/api"
	"github.com/reconcile/reconcile/reconcile/internal/dawiso"
	"github.com/reconcile/reconcile/reconcile/internal/delta"
	"github.com/reconcile/reconcile/reconcile/internal/desired"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
	"github.com/reconcile/reconcile/reconcile/internal/loaded"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
	"github.com/reconcile/reconcile/reconcile/internal/refs"
)

// A comparison is the work of listing one step's effect on a stack.
type comparison struct {
	*Stack
	Effect
	// sent is what the step loads, or nil for a removal.
	sent     *loaded.Content
	byTarget map[manifest.ID][]jsonc.Value
}

func (s *Stack) compare(ids []manifest.ID, before, after snapshot, sent *loaded.Content) Effect {
	ids = slices.Compact(slices.SortedFunc(slices.Values(ids), manifest.CompareIDs))
	c := &comparison{Stack: s, sent: sent}
	var deleted, added []manifest.Asset
	for _, id := range s.matchSpellings(ids, before, after) {
		was, now := before[id], after[id]
		change := changeOf(id, was, now)
		switch change {
		case "":
			continue
		case api.AssetDeleted:
			deleted = append(deleted, manifest.Asset{ID: id, Value: was.value})
		case api.AssetAdded:
			added = append(added, manifest.Asset{ID: id, Value: now.value})
		default:
		}
		c.note(id, change, was, now)
	}
	renames := delta.Renames(deleted, added)
	for i, a := range c.Assets {
		c.Assets[i].RenamedTo = renames[manifest.ID{Kind: a.Kind, Key: a.Key}]
	}
	return c.Effect
}

// matchSpellings finds the assets, such as relations, that are known by what they
// refer to, and whose references are only spelled in another way. It files each
// under its new ID, and returns the IDs that remain.
func (s *Stack) matchSpellings(ids []manifest.ID, before, after snapshot) []manifest.ID {
	plain := func(id manifest.ID) manifest.ID {
		return manifest.ID{Kind: id.Kind, Key: strings.ReplaceAll(Name(id.Key), s.now.key+"_", "")}
	}
	only := func(here, there *asset) bool {
		return here.own.Exists() && !there.own.Exists() && !there.unseen && !here.own.Get("key").Exists()
	}
	added := map[manifest.ID]manifest.ID{}
	for _, id := range ids {
		if only(after[id], before[id]) {
			added[plain(id)] = id
		}
	}
	return slices.DeleteFunc(ids, func(id manifest.ID) bool {
		if len(added) == 0 || !only(before[id], after[id]) {
			return false
		}
		successor, ok := added[plain(id)]
		if ok {
			before[successor] = before[id]
			delete(added, plain(id))
		}
		return ok
	})
}

func changeOf(id manifest.ID, was, now *asset) api.Change {
	existed, exists := was.exists(now), now.exists(was)
	switch {
	case existed && !exists:
		return api.AssetDeleted
	case exists && !existed:
		return api.AssetAdded
	case !exists:
		return ""
	case was.supplier != now.supplier: // One layer has taken its own away, and another has given one.
		return api.AssetReplaced
	case id.Kind == "attributeTypes" && retyped(was, now):
		return api.AssetReplaced
	case jsonc.Equal(was.value, now.value):
		return ""
	}
	return api.AssetUpdated
}

func (c *comparison) note(id manifest.ID, change api.Change, was, now *asset) {
	listed := api.AssetChange{Change: change, Kind: id.Kind, Key: id.Key}
	from := was.value
	if was.unseen && now.partial {
		from = now.value.Map(func(name string, v jsonc.Value) jsonc.Value { return onlyIf(name == "key", v) })
	}
	if from.Exists() && now.value.Exists() {
		listed.Properties = propertyChanges(from, now.value)
	}
	c.list(c.now.key, listed, c.names(id, was.supplier, now.supplier)...)
	gone, come := trim(was.value, now.value)
	c.noteUses(id, gone, come)
	switch {
	case destroys(change):
		c.loseAsset(id, change, was)
	case change == api.AssetUpdated && dawiso.StoresData(id.Kind):
		c.loseHolds(id, was, now, gone, come)
	}
}

func onlyIf(wanted bool, v jsonc.Value) jsonc.Value {
	if wanted {
		return v
	}
	return jsonc.Value{}
}

func propertyChanges(from, to jsonc.Value) (changes []api.PropertyChange) {
	delta.Properties(from, to, func(path string, from, to jsonc.Value) {
		changes = append(changes, api.PropertyChange{Path: path, From: desired.Brief(from), To: desired.Brief(to)})
	})
	return changes
}

// names returns the spellings of an asset, which a reference may take from its
// base or from the patch that supplies it.
func (s *Stack) names(id manifest.ID, suppliers ...string) (names []string) {
	for _, key := range append(suppliers, s.now.key) {
		if name := key + "_" + id.Key; key != "" && !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names
}

func (s *Stack) uses(a manifest.Asset) (uses []Use) {
	if !a.Value.Exists() {
		return nil
	}
	refs.Names(a, func(name jsonc.Value, kinds []string) {
		text := name.Text()
		meaning := Name(text)
		if s.isLocal(kinds, text) {
			meaning = s.now.key + "_" + text
		}
		uses = append(uses, Use{text, meaning, kinds})
	})
	return uses
}

// isLocal reports whether a name is the key of an asset of the stack, now or at the start.
func (s *Stack) isLocal(kinds []string, name string) bool {
	has := func(f *fold) bool {
		return f != nil && slices.ContainsFunc(kinds, func(kind string) bool { return f.has(manifest.ID{Kind: kind, Key: name}) })
	}
	return !strings.Contains(name, "#") && (has(s.now) || has(s.start))
}

func (c *comparison) noteUses(id manifest.ID, was, now jsonc.Value) {
	if !c.Uses {
		return
	}
	before, after := c.uses(manifest.Asset{ID: id, Value: was}), c.uses(manifest.Asset{ID: id, Value: now})
	meaning := func(u Use) string { return u.Name }
	c.Gains = append(c.Gains, union(slices.Clip(before), after, meaning)[len(before):]...)
	c.Drops = append(c.Drops, union(slices.Clip(after), before, meaning)[len(after):]...)
}
