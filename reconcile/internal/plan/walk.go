package plan

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/reconcile/reconcile/reconcile/api"
	"github.com/reconcile/reconcile/reconcile/internal/effect"
	"github.com/reconcile/reconcile/reconcile/internal/loaded"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
	"github.com/reconcile/reconcile/reconcile/internal/resolve"
	"github.com/reconcile/reconcile/reconcile/internal/stack"
	"github.com/reconcile/reconcile/reconcile/internal/stores"
	"github.com/reconcile/reconcile/reconcile/internal/topo"
)

// A choice picks which release the platform is taken to have, where an unfinished step
// leaves a doubt. It returns nil for none.
type choice func(*loaded.Package) *loaded.Release

// A start is one base as the platform is taken to have it before the plan.
type start struct {
	key     string
	release choice
	// record is that of the base, if the platform has it from us as a base.
	record *loaded.Package
	// content is nil if the base is absent, or if we have no copy.
	content *loaded.Content
	absent  bool
	layers  []stack.Layer
	// ranks has the position of each desired patch in the chain, from 1.
	ranks map[string]int
}

// patchesByBase groups the patches on the platform by the bases that have steps.
func (p *Plan) patchesByBase() map[string][]*loaded.Package {
	byBase := map[string][]*loaded.Package{}
	for old := range p.AllOnPlatform {
		for _, base := range slices.Compact([]string{old.Latest().Base, old.Newest().Base}) {
			if base != "" && p.Changes(base) {
				byBase[base] = append(byBase[base], old)
			}
		}
	}
	return byBase
}

func (p *Plan) startOf(key string, patches []*loaded.Package, release choice) *start {
	st := &start{key: key, release: release, ranks: map[string]int{}}
	n, old := p.Desired.Graph.Lookup(key), p.OnPlatform(key)
	if n != nil {
		old = p.OnPlatform(p.RecordKey(n))
		for i, patch := range n.Chain {
			st.ranks[patch.Key] = i + 1
			if patch.Status == resolve.Provided && p.From.Packages[patch.Key] == nil {
				st.layers = append(st.layers, stack.Layer{Key: patch.Key, Content: loaded.ContentOf(p.Desired, patch, patch.Pkg)})
			}
		}
	}
	patches = slices.DeleteFunc(slices.Clone(patches), func(old *loaded.Package) bool { return !st.hasPatch(old) })
	st.layers = append(st.layers, p.loadedLayers(patches, release)...)
	switch ours := n != nil && n.Status == resolve.Selected; {
	case old != nil && release(old) != nil && release(old).Base == "":
		st.record, st.content = old, p.Content(old, release(old))
	case ours:
		st.absent = len(patches) == 0
	case n != nil && n.Pkg != nil && n.Pkg.Patchable():
		st.content = loaded.ContentOf(p.Desired, n, n.Pkg)
	}
	return st
}

func (st *start) hasPatch(old *loaded.Package) bool {
	r := st.release(old)
	return r != nil && r.Base == st.key
}

func (st *start) rank(key string) int { return st.ranks[key] }

// loadedLayers orders patches as they were loaded, but for what they run after:
// in a chain that was halted, the earlier patches are the newer ones. It leaves
// out those whose content is not known.
func (p *Plan) loadedLayers(patches []*loaded.Package, release choice) (layers []stack.Layer) {
	slices.SortFunc(patches, func(a, b *loaded.Package) int { return cmp.Compare(release(a).Revision, release(b).Revision) })
	number := make(map[string]int, len(patches))
	for i, old := range patches {
		number[old.Key] = i
	}
	graph := make(topo.Graph, len(patches))
	for i, old := range patches {
		for _, key := range release(old).Dependencies {
			if earlier, ok := number[key]; ok {
				graph[i] = append(graph[i], earlier)
			}
		}
	}
	order, stuck := graph.Sort()
	for _, i := range append(order, stuck...) {
		if c := p.Content(patches[i], release(patches[i])); c != nil {
			layers = append(layers, stack.Layer{Key: patches[i].Key, Content: c})
		}
	}
	return layers
}

// A role is what a package is to a base.
type role int

const (
	absent role = iota
	asBase
	asPatch
)

// roles returns what a step's package is to the base before and after the step.
func (st *start) roles(s *Step) (before, after role) {
	switch {
	case s.was == nil:
	case s.was == st.record:
		before = asBase
	case st.hasPatch(s.was):
		before = asPatch
	}
	switch {
	case s.Node == nil:
	case s.Base == st.key:
		after = asPatch
	case s.Base == "" && s.Package == st.key:
		after = asBase
	}
	return before, after
}

// A walk follows the steps of one base on the platform.
type walk struct {
	*start
	plan *Plan
	base *effect.Base
}

func (p *Plan) newWalk(st *start) *walk {
	w := &walk{start: st, plan: p}
	switch {
	case st.absent:
		w.base = effect.AbsentBase(st.key)
	case st.record == nil && st.content != nil:
		w.base = effect.NewBase(st.key, stack.Strip(st.content, st.layers), st.layers)
	default:
		w.base = effect.NewBase(st.key, st.content, st.layers)
	}
	w.base.Uses = len(p.From.Packages) > 0 // a first install can go in the usual order
	return w
}

// take carries out a step, and returns its effect.
func (w *walk) take(s *Step) effect.Effect {
	switch {
	case s.Action == api.Adopt: // Somebody has made the change on the platform, so the step loses nothing.
		e := w.load(s)
		w.base.Restart()
		return effect.Effect{Assets: e.Assets, Files: e.Files}
	case s.Action.Loads():
		return w.load(s)
	}
	return effect.Effect{}
}

func (w *walk) load(s *Step) (e effect.Effect) {
	if isDisplaced := s.Node == nil && s.Base == "" && w.plan.Desired.Selected(s.Key) != nil; isDisplaced && w.release(s.was) != nil {
		return effect.Effect{Losses: packageLoss(s, "")} // The base is another package, which takes this one's key.
	}
	before, after := w.roles(s)
	var was, now *loaded.Content
	if before != absent {
		was = w.plan.Content(s.was, w.release(s.was))
	}
	if after != absent {
		now = w.plan.Sends(s)
	}
	sameKind := before == after && was != nil && was.Pkg.Format == now.Pkg.Format
	switch {
	case before != absent && was == nil:
		return w.takeUnknown(s, before, after, now)
	case sameKind && after == asPatch:
		return w.arrive(s, after, now)
	case sameKind && (was.Pkg.IsFolder() || now.Pkg.IsFolder()):
		return w.plan.folders.Update(s.Package, was.Pkg, now.Pkg)
	case sameKind:
		return w.base.Update(now)
	}
	e = w.leave(s, before, was)
	e.Merge(w.arrive(s, after, now))
	return e
}

func (w *walk) arrive(s *Step, as role, now *loaded.Content) effect.Effect {
	switch {
	case as == absent:
		return effect.Effect{}
	case as == asPatch:
		return w.base.Send(stack.Layer{Key: s.Package, Content: now}, w.rank)
	case now.Pkg.IsFolder():
		return w.plan.folders.Update(s.Package, nil, now.Pkg)
	}
	return w.base.Put(now)
}

func (w *walk) leave(s *Step, as role, was *loaded.Content) (e effect.Effect) {
	switch {
	case as == absent, as == asPatch && w.baseIsLost():
		return e
	case as == asPatch:
		return w.base.Take(s.Key)
	case was.Pkg.IsFolder():
		e = w.plan.folders.Remove(s.Key, was.Pkg)
	default:
		e = w.base.Remove(was.Pkg.IsStore())
	}
	if was.Pkg.IsStore() { // Its assets go without saying.
		e.Assets, e.Losses = nil, packageLoss(s, was.Pkg.Format)
	}
	return e
}

// packageLoss is the loss of a package that a step removes, or makes another kind of package.
func packageLoss(s *Step, format string) []stores.Loss {
	var after []stores.Store
	if s.Node != nil {
		after = append(after, manifest.PackageStore(s.Key, "another kind"))
	}
	return stores.Lost([]stores.Store{manifest.PackageStore(s.Key, format)}, stores.NewSet(after))
}

// baseIsLost reports whether the plan removes the base, with all its data.
func (w *walk) baseIsLost() bool {
	if w.record == nil || w.plan.Desired.Selected(w.key) != nil || w.plan.IsForgotten(w.key) {
		return false
	}
	if w.content != nil {
		return w.content.Pkg.IsStore()
	}
	return !w.release(w.record).AutoInstall
}

// takeUnknown is take for a package whose loaded copy is gone. That is one opaque store,
// and the step changes its mark, unless the state file itself lists the stores.
func (w *walk) takeUnknown(s *Step, before, after role, now *loaded.Content) effect.Effect {
	p, arrival := w.plan, w.arrive(s, after, now)
	e := effect.Effect{Unknown: true, Gains: arrival.Gains, Targets: arrival.Targets}
	lostFrom := func(listed *loaded.Inventory, n *resolve.Node) []stores.Loss {
		return stores.Outermost(stores.Lost(listed.Stores, stores.NewSet(stack.Stores(stack.Of(p.Desired, n).Assets()))))
	}
	unread := w.unread(s.Key, w.release(s.was), before)
	switch base := p.Desired.Selected(w.key); {
	case before == asPatch && w.baseIsLost():
	case before == asBase && after != asBase && !w.release(s.was).AutoInstall:
		e.Losses = packageLoss(s, "")
	case base != nil && p.Inventory(w.record) != nil && w.release(w.record).Folder == base.Pkg.IsFolder():
		// A patch that is sent again sends its deletes again.
		e.Losses = lostFrom(p.Inventory(w.record), base)
		e.Merge(effect.Effect{Losses: arrival.Losses})
	case after == asPatch && p.Inventory(s.was) != nil:
		unread.Patch = "" // What it supplies is known, but not what it does to the base.
		e.Losses = append([]stores.Loss{unread}, lostFrom(p.Inventory(s.was), s.Node)...)
	default:
		e.Losses = []stores.Loss{unread}
	}
	return e
}

// unread is the loss of the opaque store that stands for a package.
func (w *walk) unread(key string, r *loaded.Release, as role) stores.Loss {
	l := stores.Lost([]stores.Store{stores.Opaque(stores.ID{Package: key, Mark: r.Digest + r.Inherits}, stores.Name{Package: key},
		fmt.Sprintf("data of %s, because what was loaded as %s is not known here", w.key, key))}, stores.NewSet(nil))[0]
	if as == asPatch {
		l.Base, l.Patch = w.key, key
	}
	if l.Remedy = "run against the whole data directory or with --base, which know"; w.plan.From.HasTree {
		l.Remedy = "restore its copy in loaded/ from a backup"
	}
	return l
}

// roleOfForgotten returns what a forgotten package is to the base, if the repository has
// no copy of that package.
func (st *start) roleOfForgotten(old *loaded.Package) role {
	switch {
	case old.Base == st.key && st.rank(old.Key) == 0:
		return asPatch
	case old.Key == st.key && st.content == nil && st.record == nil:
		return asBase
	}
	return absent
}

// unreadForgotten returns an opaque store for the base, and for each of its patches, that is
// forgotten and has lost its copy.
func (w *walk) unreadForgotten() (unread []stores.Loss) {
	for _, old := range w.plan.HandedOver {
		as := w.roleOfForgotten(old)
		if hadCopy := old.Copy != ""; as != absent && hadCopy && w.plan.Content(old, old.Latest()) == nil {
			l := w.unread(old.Key, old.Latest(), as)
			l.Remedy += ", or put an export of " + old.Key + " under reference"
			unread = append(unread, l)
		}
	}
	return unread
}

// withForgotten returns a start that also has the base and the patches which stay with the
// platform, and of which the repository has no copy. It returns nil if there are none.
func (p *Plan) withForgotten(st *start) *start {
	if len(p.HandedOver) == 0 || st.absent {
		return nil
	}
	whole := *st
	whole.ranks = maps.Clone(st.ranks)
	var patches []*loaded.Package
	for _, old := range p.HandedOver {
		if as := st.roleOfForgotten(old); as == asBase && !old.Folder {
			whole.content = p.Content(old, old.Latest())
		} else if as == asPatch {
			patches, whole.ranks[old.Key] = append(patches, old), -1 // beneath any that is sent
		}
	}
	if patches == nil && whole.content == st.content {
		return nil
	}
	whole.layers = append(p.loadedLayers(patches, (*loaded.Package).Latest), st.layers...)
	return &whole
}
