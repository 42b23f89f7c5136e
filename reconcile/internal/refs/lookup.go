package refs

import (
	"maps"
	"slices"
	"strings"

	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
)

// isOpen reports whether the unit may have assets that we do not know of.
func (u *unit) isOpen() bool { return u == nil || u.Layers[0] == nil || u.Layers[0].Broken }

// local looks for a bare name among the unit's assets.
func (u *unit) local(ref use) (manifest.ID, bool) {
	if strings.IndexByte(ref.Text(), '#') >= 0 {
		return manifest.ID{}, false
	}
	return u.lookup(ref.Kinds, ref.Text())
}

func (u *unit) lookup(kinds []string, name string) (manifest.ID, bool) {
	for _, kind := range kinds {
		if _, ok := u.Index[manifest.ID{Kind: kind, Key: name}]; ok {
			return manifest.ID{Kind: kind, Key: name}, true
		}
		if u.entriesOf(kind)[name] {
			return manifest.ID{Kind: kind, Key: name}, true
		}
	}
	return manifest.ID{}, false
}

// entriesOf returns the keys that a "kind.array" stands for, and nil for a plain kind.
func (u *unit) entriesOf(path string) map[string]bool {
	kind, array, nested := strings.Cut(path, ".")
	if !nested || u.entries[path] != nil {
		return u.entries[path]
	}
	keys := map[string]bool{}
	for _, a := range u.Assets {
		if a.Kind == kind {
			for entry := range a.Value.Get(array).Items() {
				keys[entry.Get("key").Text()] = true
			}
		}
	}
	if u.entries == nil {
		u.entries = map[string]map[string]bool{}
	}
	u.entries[path] = keys
	return keys
}

// addedLater reports whether a patch uses an asset that only a later one adds.
func (u *unit) addedLater(id manifest.ID, ref use) bool {
	layer := u.layerOf(ref.Value)
	return layer > 0 && u.History[id].AddedAfter(layer) > 0
}

// deleter returns the layer that deleted an asset, or 0. Nil kinds are all kinds.
func (u *unit) deleter(kinds []string, name string) (layer int) {
	for _, kind := range kinds {
		layer = max(layer, u.History[manifest.ID{Kind: kind, Key: name}].Deleted)
	}
	if kinds != nil {
		return layer
	}
	if u.deleters == nil {
		u.deleters = map[string]int{}
		for id, h := range u.History {
			u.deleters[id.Key] = max(u.deleters[id.Key], h.Deleted)
		}
	}
	return u.deleters[name]
}

// keys indexes every key of the unit, at any depth.
func (u *unit) keys() map[string]int {
	if u.deepKeys != nil {
		return u.deepKeys
	}
	u.deepKeys = map[string]int{}
	note := func(key string, layer int) {
		if first, ok := u.deepKeys[key]; key != "" && (!ok || layer < first) {
			u.deepKeys[key] = layer
		}
	}
	var walk func(v jsonc.Value)
	walk = func(v jsonc.Value) {
		for item := range v.Items() {
			walk(item)
		}
		for name, member := range v.Members() {
			walk(member)
			if name == "key" {
				note(member.Text(), u.layerOf(member))
			}
		}
	}
	for _, a := range u.Assets {
		if h := u.History[a.ID]; !h.Partial {
			note(a.Key, h.Added)
			walk(a.Value)
		}
	}
	if base := u.Layers[0]; base != nil {
		walk(base.Settings)
		for _, part := range base.Parts {
			note(part.Key, 0)
		}
	}
	return u.deepKeys
}

// nearest suggests a possible asset of the given kinds.
func (u *unit) nearest(kinds []string, name string, possible func(key string) bool) string {
	group := strings.Join(kinds, " ")
	if u.spellers[group] == nil {
		var names []string
		for _, a := range u.Assets {
			if kinds == nil || slices.Contains(kinds, a.Kind) {
				names = append(names, a.Key)
			}
		}
		for _, kind := range kinds {
			names = slices.AppendSeq(names, maps.Keys(u.entriesOf(kind)))
		}
		if u.spellers == nil {
			u.spellers = map[string]*diag.Speller{}
		}
		u.spellers[group] = diag.NewSpeller(names)
	}
	return u.spellers[group].NearestPossible(name, possible)
}
