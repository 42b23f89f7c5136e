package effect

import (
	"slices"

	"github.com/reconcile/reconcile/reconcile/api"
	"github.com/reconcile/reconcile/reconcile/internal/delta"
	"github.com/reconcile/reconcile/reconcile/internal/desired"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
	"github.com/reconcile/reconcile/reconcile/internal/refs"
	"github.com/reconcile/reconcile/reconcile/internal/stack"
	"github.com/reconcile/reconcile/reconcile/internal/stores"
)

// compare lists what a step does to each asset, for people and for the order of steps.
func (b *Base) compare(pairs []stack.Pair) (e Effect) {
	var deleted, added []manifest.Asset
	for _, p := range joinRespelt(pairs) {
		change := changeOf(p)
		switch change {
		case "":
			continue
		case api.AssetDeleted:
			deleted = append(deleted, manifest.Asset{ID: p.ID, Value: p.Before.Value})
		case api.AssetAdded:
			added = append(added, manifest.Asset{ID: p.ID, Value: p.After.Value})
		default:
		}
		e.list(b.key, api.AssetChange{Change: change, Kind: p.Kind, Key: p.Key, Properties: propertyChanges(p)}, refs.Ref{Package: b.key, Key: p.Key})
		if b.Uses {
			before, after := usesOf(p.Before), usesOf(p.After)
			target := func(u Use) refs.Ref { return u.Targets[0] }
			e.Gains, e.Drops = append(e.Gains, lacking(after, before, target)...), append(e.Drops, lacking(before, after, target)...)
		}
	}
	renames := delta.Renames(deleted, added)
	for i, a := range e.Assets {
		e.Assets[i].RenamedTo = renames[manifest.ID{Kind: a.Kind, Key: a.Key}]
	}
	return e
}

// joinRespelt makes one pair of an asset that goes and one that comes with the same store.
// A relation with no key does so when its ends are spelled in another way.
func joinRespelt(pairs []stack.Pair) []stack.Pair {
	var arrivals []stores.Store
	index := map[manifest.ID]int{}
	for i, p := range pairs {
		if !stack.Exists(p.Before) && p.After.Own.Exists() && !p.After.HasKey() {
			arrivals, index[p.ID] = append(arrivals, p.After.Itself()), i
		}
	}
	if arrivals == nil {
		return pairs
	}
	joined, arriving := slices.Clone(pairs), stores.NewSet(arrivals)
	for i, p := range pairs {
		if !p.Before.Own.Exists() || stack.Exists(p.After) {
			continue
		}
		if keeper := arriving.Keeper(p.Before.Itself()); keeper != nil {
			joined[index[manifest.ID{Kind: keeper.Name.Kind, Key: keeper.Name.Asset}]].Before = p.Before
			joined[i] = stack.Pair{}
		}
	}
	return joined
}

func changeOf(p stack.Pair) api.Change {
	existed, exists := stack.Exists(p.Before), stack.Exists(p.After)
	switch {
	case existed && !exists:
		return api.AssetDeleted
	case exists && !existed:
		return api.AssetAdded
	case !exists:
		return ""
	case isReplaced(p):
		return api.AssetReplaced
	case jsonc.Equal(p.Before.Value, p.After.Value):
		return ""
	}
	return api.AssetUpdated
}

// isReplaced reports whether an asset is another store after the step, or is deleted on the way.
func isReplaced(p stack.Pair) bool {
	was, now := p.Before.Itself(), p.After.Itself()
	was.Empty = true // Making an asset inactive only updates it.
	isOther := was.ID != now.ID && !stores.NewSet([]stores.Store{now}).Keeps(was)
	return isOther || slices.ContainsFunc(p.Cut(p.Sent), func(s stores.Store) bool { return s.ID == was.ID })
}

func propertyChanges(p stack.Pair) []api.PropertyChange {
	from, to := p.Before.Value, p.After.Value
	if isFirstMention := p.Before.Partial && !from.Exists() && p.After.Partial; isFirstMention {
		from = p.After.Bare()
	}
	if !from.Exists() || !to.Exists() {
		return nil
	}
	return PropertyChanges(from, to)
}

// PropertyChanges lists the differences between two versions of a value, as a plan shows them.
func PropertyChanges(from, to jsonc.Value) (changes []api.PropertyChange) {
	delta.Properties(from, to, func(path string, from, to jsonc.Value) {
		changes = append(changes, api.PropertyChange{Path: path, From: desired.Brief(from), To: desired.Brief(to)})
	})
	return changes
}

func usesOf(a stack.Asset) (uses []Use) {
	if !a.Value.Exists() {
		return nil
	}
	refs.Names(manifest.Asset{ID: manifest.ID{Kind: a.Kind, Key: a.Key}, Value: a.Value}, func(name jsonc.Value, kinds []string) {
		uses = append(uses, Use{name.Text(), a.Resolve(refs.FirstKind(kinds), name).Readings, kinds})
	})
	return uses
}
