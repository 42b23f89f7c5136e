package reconcile

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/reconcile/reconcile/reconcile/internal/delta"
	"github.com/reconcile/reconcile/reconcile/internal/desired"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
	"github.com/reconcile/reconcile/reconcile/internal/parallel"
	"github.com/reconcile/reconcile/reconcile/internal/patch"
	"github.com/reconcile/reconcile/reconcile/internal/resolve"
)

// A side is the assets of one base, before or after the plan.
type side struct {
	values  map[manifest.ID]jsonc.Value
	digests map[manifest.ID]string // of the parts of a folder
	history map[manifest.ID]patch.History
	// open is set if we have no copy of the base, and know only what patches name.
	open bool
}

// newSide takes assets, and the fold that they come from, if there is one.
func newSide(assets []manifest.Asset, folded *patch.Folded) *side {
	s := &side{values: make(map[manifest.ID]jsonc.Value, len(assets)), digests: map[manifest.ID]string{}}
	for _, a := range assets {
		s.values[a.ID] = a.Value
	}
	if folded != nil {
		s.history, s.open = folded.History, folded.Layers[0] == nil
	}
	return s
}

// has reports whether the asset exists on s. An open side has what the other
// side's patches take for granted.
func (s *side) has(id manifest.ID, other *side) bool {
	if _, named := s.history[id]; s.open && !named {
		h, ok := other.history[id]
		return ok && h.First == 0
	}
	return s.values[id].Exists() || s.digests[id] != ""
}

// listAssetChanges puts each asset that differs on the step that causes it.
func (p *plan) listAssetChanges(ctx context.Context) error {
	if p.from.read == nil && !p.from.fresh {
		return nil
	}
	keys := slices.Sorted(maps.Keys(p.chains))
	var mu sync.Mutex // a patch that moves to another base is in two chains
	err := parallel.For(ctx, len(keys), func(i int) error {
		changes := p.chainChanges(keys[i])
		mu.Lock()
		defer mu.Unlock()
		for s, list := range changes {
			s.Assets = append(s.Assets, list...)
		}
		return nil
	})
	for _, s := range p.steps {
		slices.SortFunc(s.Assets, func(a, b AssetChange) int {
			return cmp.Or(strings.Compare(a.Kind, b.Kind), strings.Compare(a.Key, b.Key), cmp.Compare(b.Change, a.Change), strings.Compare(a.ID, b.ID))
		})
	}
	return err
}

func (p *plan) chainChanges(key string) map[*step][]AssetChange {
	base, steps := p.Graph.Lookup(key), p.chains[key]
	if base == nil && p.Policy.Provided.Match(key) {
		base = &resolve.Node{Key: key, Status: resolve.Provided, Index: -1}
	}
	if base == nil || !base.Present() || base.IsPatch() || len(steps) == 1 && steps[0].Base == "" && steps[0].Action != Update {
		return nil
	}
	before, after := p.sides(base)
	if before == nil {
		return nil
	}
	for _, part := range base.Parts() {
		after.digests[part.ID] = part.Digest
	}
	causes := p.findCauses(base, steps)
	changes := p.compareSides(base, before, after, causes)
	byStep := map[*step][]AssetChange{}
	for _, c := range changes {
		id := manifest.ID{Kind: c.Kind, Key: c.Key}
		if s := causes.of(c.Change, id, after.history[id]); s != nil && s.Action != Forget {
			byStep[s] = append(byStep[s], c)
		}
	}
	return byStep
}

// sides returns what a base holds before and after the plan. The first is nil if
// it cannot be known.
func (p *plan) sides(base *resolve.Node) (before, after *side) {
	key := p.recordKey(base)
	r := p.from.records[key]
	switch {
	case base.Status == resolve.Provided:
		return p.foldedSides(base, patch.Fold(base.Pkg, p.installedPatches(base)...))
	case r == nil || r.Entry.Sum == "":
		// A new base lists nothing, so its patches are measured against it.
		return p.foldedSides(base, patch.Fold(base.Pkg))
	case r.Folder:
		before = newSide(nil, nil)
		for _, a := range r.Assets {
			before.digests[manifest.ID{Kind: a.Kind, Key: a.Key}] = a.Digest
		}
	default:
		if old := p.from.installed(key); old != nil {
			before = newSide(old.Assets, nil)
		}
	}
	return before, newSide(p.Effective(base), p.World.Folded(base))
}

// foldedSides is sides where only the patches differ.
func (p *plan) foldedSides(base *resolve.Node, old *patch.Folded) (before, after *side) {
	now := cmp.Or(p.World.Folded(base), patch.Fold(nil))
	return newSide(p.World.Contested(base, old, now), old), newSide(p.World.Contested(base, now, old), now)
}

// installedPatches returns the chain that a provided base has now.
func (p *plan) installedPatches(base *resolve.Node) (chain []*manifest.Package) {
	var keys []string
	for _, n := range base.Chain {
		if n.Status == resolve.Provided && p.from.records[n.Key] == nil {
			chain = append(chain, n.Pkg)
		} else {
			keys = append(keys, n.Key)
		}
	}
	for _, s := range p.chains[base.Key] {
		keys = append(keys, s.key)
	}
	keys = slices.DeleteFunc(keys, func(key string) bool { return p.from.records[key] == nil || p.from.records[key].Base != base.Key })
	slices.SortFunc(keys, func(a, b string) int { return cmp.Compare(p.from.records[a].Revision, p.from.records[b].Revision) })
	for _, key := range slices.Compact(keys) {
		if n := p.Selected(key); n != nil && n.Pkg.Digest == p.from.records[key].Digest {
			chain = append(chain, n.Pkg)
		} else if old := p.from.installed(key); old != nil {
			chain = append(chain, old)
		}
	}
	return chain
}

func (p *plan) compareSides(base *resolve.Node, before, after *side, causes *causes) (changes []AssetChange) {
	var ids []manifest.ID
	for _, s := range []*side{before, after} {
		ids = slices.AppendSeq(slices.AppendSeq(slices.AppendSeq(ids, maps.Keys(s.values)), maps.Keys(s.digests)), maps.Keys(s.history))
	}
	slices.SortFunc(ids, manifest.CompareIDs)
	var deleted, added []manifest.Asset
	for _, id := range slices.Compact(ids) {
		old, now := manifest.Asset{ID: id, Value: before.values[id]}, manifest.Asset{ID: id, Value: after.values[id]}
		c := AssetChange{Kind: id.Kind, Key: id.Key}
		switch was, is := before.has(id, after), after.has(id, before); {
		case was && !is:
			c.Change, deleted = AssetDeleted, append(deleted, old)
		case is && !was:
			c.Change, added = AssetAdded, append(added, now)
		case is && causes.returns(id, after.history[id]):
			c.Change = AssetReplaced
		case jsonc.Equal(old.Value, now.Value) && before.digests[id] == after.digests[id]:
			continue
		case old.Value.Exists() && now.Value.Exists() && !after.history[id].Partial && p.World.Retyped(base, old, now):
			c.Change = AssetReplaced
		default:
			c.Change = AssetUpdated
		}
		if c.ID = desired.AssetID(base.Key, id); old.Value.Exists() && now.Value.Exists() {
			c.Properties = propertyChanges(old.Value, now.Value)
		}
		changes = append(changes, c)
	}
	renames := delta.Renames(deleted, added)
	for i, c := range changes {
		changes[i].RenamedTo = renames[manifest.ID{Kind: c.Kind, Key: c.Key}]
	}
	return changes
}

func propertyChanges(from, to jsonc.Value) (changes []PropertyChange) {
	delta.Properties(from, to, func(path string, from, to jsonc.Value) {
		changes = append(changes, PropertyChange{Path: path, From: desired.Brief(from), To: desired.Brief(to)})
	})
	return changes
}
