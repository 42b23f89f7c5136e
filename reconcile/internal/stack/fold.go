package stack

import (
	"slices"
	"strings"

	"github.com/reconcile/reconcile/reconcile/internal/dawiso"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
	"github.com/reconcile/reconcile/reconcile/internal/loaded"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
	"github.com/reconcile/reconcile/reconcile/internal/patch"
	"github.com/reconcile/reconcile/reconcile/internal/refs"
)

// A fold is a base with some of its patches applied. It resolves nothing itself: each
// layer brings what the resolver made of its references when it was loaded.
type fold struct {
	key    string
	base   *loaded.Content // nil if we have no copy
	folder *patch.Folder
	// suppliers has the key of each layer, and "" for the base.
	suppliers []string
	writers   map[jsonc.SourceID]*loaded.Content
	// heirs and parents link the assets of the base that any layer has had extend one another.
	heirs, parents map[manifest.ID]map[manifest.ID]bool
}

func newFold(key string, base *loaded.Content) *fold {
	f := &fold{key: key, base: base, suppliers: []string{""}, writers: map[jsonc.SourceID]*loaded.Content{},
		heirs: map[manifest.ID]map[manifest.ID]bool{}, parents: map[manifest.ID]map[manifest.ID]bool{}}
	if base == nil {
		f.folder = patch.NewFolder(key, nil)
		return f
	}
	f.folder = patch.NewFolder(key, base.Pkg)
	f.index(base)
	return f
}

func (f *fold) index(c *loaded.Content) {
	if f.writers[c.Pkg.Source] == c {
		return
	}
	f.writers[c.Pkg.Source] = c
	link := func(links map[manifest.ID]map[manifest.ID]bool, from, to manifest.ID) {
		if links[from] == nil {
			links[from] = map[manifest.ID]bool{}
		}
		links[from][to] = true
	}
	for _, a := range c.Pkg.Assets {
		if parent, isHeir := c.ParentOf(a.Kind, a.Value); isHeir && parent.Local != "" {
			id := manifest.ID{Kind: a.Kind, Key: parent.Local}
			link(f.heirs, id, a.ID)
			link(f.parents, a.ID, id)
		}
	}
}

func (f *fold) assets() []dawiso.Asset {
	v, ids := f.viewer(nil), f.folder.IDs()
	assets := make([]dawiso.Asset, len(ids))
	for i, id := range ids {
		assets[i] = v.view(id, nil).Asset
	}
	return assets
}

// A view is an asset as a fold has it.
type view struct {
	dawiso.Asset
	// named is set if a patch names it, and inBase if it does so as one of the base's.
	// unseen is set if the base may have it, and no patch names it.
	named, inBase, unseen bool
	// handed has the targets of what it takes from another package.
	handed refs.Targets
}

// isSameAs reports whether two views have the same stores, provided that the base's
// references lead where they did. An asset with no key never counts, since it may keep
// the store of another that is spelled in another way.
func (a view) isSameAs(b view) bool {
	isBasesAlone := !a.named && !b.named && a.HasKey()
	sameAncestors := slices.Equal(a.Line, b.Line) && a.Unsure == b.Unsure && len(refs.Redirected(a.handed, b.handed)) == 0
	return isBasesAlone && sameAncestors && jsonc.Equal(a.Own, b.Own) && jsonc.Equal(a.Value, b.Value)
}

// pairOf pairs two views. A base of which we have no copy has what the patches on the
// other side of a step take for granted.
func pairOf(id manifest.ID, before, after view) Pair {
	before.Partial = before.Partial || before.unseen && after.inBase
	after.Partial = after.Partial || after.unseen && before.inBase
	return Pair{ID: id, Before: before.Asset, After: after.Asset}
}

// A viewer looks at a fold while that does not change. Its views outlast a change.
type viewer struct {
	*fold
	// patch is the layer that a step is about, or nil. Its other version may share its source.
	patch *layer
	// seen has the heirs and the parents, which are asked for again.
	seen map[viewKey]view
}

type viewKey struct {
	id     manifest.ID
	within *patch.Footprint
}

func (f *fold) viewer(patch *layer) *viewer { return &viewer{f, patch, map[viewKey]view{}} }

// writer returns the layer that wrote a value, or nil for one of another package.
func (v *viewer) writer(value jsonc.Value) *loaded.Content {
	source := value.Pos().Source
	if v.patch != nil && v.patch.Pkg.Source == source {
		return v.patch.Content
	}
	return v.writers[source]
}

// view returns an asset within a footprint, or whole if that is nil.
func (v *viewer) view(id manifest.ID, within *patch.Footprint) view {
	if a, ok := v.seen[viewKey{id, within}]; ok {
		return a
	}
	own, history, named := v.folder.Excerpt(id, within)
	a := view{named: named, unseen: v.base == nil && !named, inBase: named && history.First == 0}
	a.Asset = dawiso.Asset{Base: v.key, Kind: id.Kind, Key: id.Key, Supplier: v.suppliers[history.Added], Own: own, Value: own,
		Partial: history.Partial && own.Exists(), Declared: history.Declared}
	if a.Partial {
		a.BaseEntries = v.sketchesIn(own)
	}
	isHeir := own.Get("extends").Exists()
	if isHeir {
		v.seen[viewKey{id, within}] = a // before its parent, which ends a loop
		v.inherit(&a, within)
	}
	handed := a.handed
	a.Resolve = func(kind string, reference jsonc.Value) dawiso.Target {
		targets := handed
		if writer := v.writer(reference); writer != nil {
			targets = writer.Targets()
		}
		return targets.Follow(v.key, kind, reference.Text())
	}
	if isHeir || v.heirs[id] != nil {
		v.seen[viewKey{id, within}] = a
	}
	return a
}

// sketchesIn finds the entries of an asset's arrays that stand in for those of the base.
func (v *viewer) sketchesIn(asset jsonc.Value) (entries []jsonc.Pos) {
	for _, member := range asset.Members() {
		for entry := range member.Items() {
			if v.folder.IsSketch(entry) {
				entries = append(entries, entry.Pos())
			}
		}
	}
	return entries
}

func (v *viewer) inherit(a *view, within *patch.Footprint) {
	writer := v.writer(a.Own.Get("extends"))
	if writer == nil {
		return
	}
	parent, isHeir := writer.ParentOf(a.Kind, a.Own)
	if !isHeir {
		return
	}
	handed := parent.Value
	if v.isInFold(parent) {
		local := v.view(manifest.ID{Kind: a.Kind, Key: parent.Local}, within)
		a.Line, a.Unsure, a.handed = append([]string{v.key + "#" + parent.Local}, local.Line...), local.Unsure, local.handed
		if handed = local.Value; local.Partial || !handed.Exists() {
			handed, a.Line, a.Unsure = jsonc.Value{}, a.Line[:1], true
		}
	} else {
		a.Line, a.Unsure, a.handed = parent.Line, parent.Unsure, parent.Targets
	}
	if handed.Exists() {
		a.Value = refs.Inherit(handed, a.Own)
	}
}

// isInFold reports whether a parent is to be taken from the fold. One in a reference
// copy is as it was when its heir was loaded, unless a patch has changed it.
func (v *viewer) isInFold(parent refs.Parent) bool {
	isPatched := func(ancestor string) bool {
		key, isLocal := strings.CutPrefix(ancestor, v.key+"#")
		return isLocal && v.folder.IsNamed(manifest.ID{Kind: parent.Kind, Key: key})
	}
	return parent.Local != "" && (parent.Line == nil || slices.ContainsFunc(parent.Line, isPatched))
}
