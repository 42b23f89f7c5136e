package plan

import (
	"cmp"
	"slices"

	"github.com/reconcile/reconcile/reconcile/internal/effect"
	"github.com/reconcile/reconcile/reconcile/internal/loaded"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
	"github.com/reconcile/reconcile/reconcile/internal/resolve"
	"github.com/reconcile/reconcile/reconcile/internal/topo"
)

// A walk follows the steps of one base on the platform.
type walk struct {
	*Plan
	key   string
	stack *effect.Stack
	// release picks which version the platform is taken to hold, where an
	// unfinished step leaves a doubt. It returns nil for none.
	release func(*loaded.Package) *loaded.Release
	// base is the base's record, if the platform is taken to hold it as a base.
	base *loaded.Package
	// place has the position of each desired patch in the chain.
	place map[string]int
}

// patchesByBase groups the loaded patches of the bases that have steps.
func (p *Plan) patchesByBase() map[string][]*loaded.Package {
	byBase := map[string][]*loaded.Package{}
	for _, old := range p.From.Packages {
		for _, base := range slices.Compact([]string{old.Latest().Base, old.Newest().Base}) {
			if base != "" && p.Changes(base) {
				byBase[base] = append(byBase[base], old)
			}
		}
	}
	return byBase
}

func (p *Plan) newWalk(key string, patches []*loaded.Package, release func(*loaded.Package) *loaded.Release) *walk {
	w := &walk{Plan: p, key: key, release: release, place: map[string]int{}}
	n, recordKey := p.Desired.Graph.Lookup(key), key
	var layers []effect.Layer
	if n != nil {
		recordKey = p.recordKey(n)
		for i, patch := range n.Chain {
			w.place[patch.Key] = i
			if patch.Status == resolve.Provided && p.From.Packages[patch.Key] == nil {
				layers = append(layers, effect.Layer{Key: patch.Key, Content: loaded.ContentOf(p.Desired, patch, patch.Pkg)})
			}
		}
	}
	patches = slices.DeleteFunc(slices.Clone(patches), func(old *loaded.Package) bool { return !w.isPatch(old) })
	layers = append(layers, w.loadedLayers(patches)...)
	old := p.From.Packages[recordKey]
	switch ours := n != nil && n.Status == resolve.Selected; {
	case old != nil && release(old) != nil && release(old).Base == "":
		w.base = old
		w.stack = effect.NewStack(key, p.content(old, release(old)), layers)
	case ours && len(patches) == 0:
		w.stack = effect.EmptyStack(key)
	case !ours && n != nil && n.Pkg != nil && n.Pkg.Patchable():
		w.stack = effect.NewStack(key, loaded.ContentOf(p.Desired, n, n.Pkg), layers)
	default:
		w.stack = effect.NewStack(key, nil, layers)
	}
	w.stack.Uses = len(p.From.Packages) > 0 // a first install can go in the usual order
	return w
}

// isPatch reports whether the platform is taken to hold a package as a patch of the base.
func (w *walk) isPatch(old *loaded.Package) bool {
	r := w.release(old)
	return r != nil && r.Base == w.key
}

// loadedLayers orders patches as they were loaded, but for what they run after:
// in a chain that was halted, the earlier patches are the newer ones. It leaves
// out those whose content is not known.
func (w *walk) loadedLayers(patches []*loaded.Package) (layers []effect.Layer) {
	slices.SortFunc(patches, func(a, b *loaded.Package) int { return cmp.Compare(w.release(a).Revision, w.release(b).Revision) })
	number := make(map[string]int, len(patches))
	for i, old := range patches {
		number[old.Key] = i
	}
	graph := make(topo.Graph, len(patches))
	for i, old := range patches {
		for _, key := range w.release(old).Dependencies {
			if earlier, ok := number[key]; ok {
				graph[i] = append(graph[i], earlier)
			}
		}
	}
	order, stuck := graph.Sort()
	for _, i := range append(order, stuck...) {
		if c := w.content(patches[i], w.release(patches[i])); c != nil {
			layers = append(layers, effect.Layer{Key: patches[i].Key, Content: c})
		}
	}
	return layers
}

// above tells the patches that lie above one in the desired chain.
func (w *walk) above(key string) func(string) bool {
	place := w.place[key]
	return func(other string) bool { return w.place[other] > place }
}

// A role is what a package is to the base of a walk.
type role int

const (
	absent role = iota
	asBase
	asPatch
)

// roles returns what a step's package is to the base before and after it.
func (w *walk) roles(s *Step) (before, after role) {
	switch {
	case s.Old == nil:
	case s.Old == w.base:
		before = asBase
	case w.isPatch(s.Old):
		before = asPatch
	}
	switch {
	case s.Node == nil:
	case s.Base == w.key:
		after = asPatch
	case s.Base == "" && s.Package == w.key:
		after = asBase
	}
	return before, after
}

// take carries out a step on the stack, and returns its effect.
func (w *walk) take(s *Step) (e effect.Effect) {
	if !s.Action.Loads() {
		return e
	}
	if w.isDisplaced(s) {
		return effect.Effect{Losses: []effect.Loss{packageLoss(s)}}
	}
	before, after := w.roles(s)
	var was, now *loaded.Content
	if before != absent {
		was = w.content(s.Old, w.release(s.Old))
	}
	if after != absent {
		now = w.Sends(s)
	}
	if before != absent && was == nil {
		return w.takeUnknown(s, before, after, now)
	}
	sameKind := before == after && was != nil && was.Pkg.Format == now.Pkg.Format
	switch {
	case sameKind && after == asPatch:
		return w.stack.Send(effect.Layer{Key: s.Package, Content: now}, w.above(s.Package))
	case sameKind && (was.Pkg.IsFolder() || now.Pkg.IsFolder()):
		return w.folders.Update(s.Package, was.Pkg, now.Pkg)
	case sameKind:
		return w.stack.Update(now)
	}
	e = w.leave(s, before, was)
	e.Merge(w.arrive(s, after, now))
	return e
}

// isDisplaced reports whether a step removes the package whose key the base takes by a rename.
func (w *walk) isDisplaced(s *Step) bool {
	return s.Node == nil && s.Base == "" && w.Desired.Selected(s.Key) != nil && w.release(s.Old) != nil
}

func (w *walk) arrive(s *Step, as role, now *loaded.Content) effect.Effect {
	switch {
	case as == absent:
		return effect.Effect{}
	case as == asPatch:
		return w.stack.Send(effect.Layer{Key: s.Package, Content: now}, w.above(s.Package))
	case now.Pkg.IsFolder():
		return w.folders.Update(s.Package, nil, now.Pkg)
	}
	return w.stack.Put(now)
}

func (w *walk) leave(s *Step, as role, was *loaded.Content) (e effect.Effect) {
	switch {
	case as == absent, as == asPatch && w.baseIsLost():
		return e
	case as == asPatch:
		return w.stack.Take(s.Key)
	case losesByAssets(was.Pkg):
		return w.stack.Remove()
	case was.Pkg.IsFolder():
		e = w.folders.Remove(s.Key, was.Pkg)
	default:
		gone := w.stack.Remove()
		e.Events, e.Drops = gone.Events, gone.Drops
	}
	e.Losses = []effect.Loss{packageLoss(s)}
	return e
}

func losesByAssets(pkg *manifest.Package) bool {
	return pkg.AutoInstall || pkg.Role != manifest.Regular
}

func packageLoss(s *Step) effect.Loss {
	if s.Node != nil {
		return effect.OfPackage(s.Key, "puts another kind of package in the place of "+s.Key)
	}
	return effect.OfPackage(s.Key, "removes "+s.Key)
}

// baseIsLost reports whether the plan removes the base, with all its data.
func (w *walk) baseIsLost() bool {
	if w.base == nil || w.Desired.Selected(w.key) != nil || w.isForgotten(w.key) {
		return false
	}
	if c := w.content(w.base, w.release(w.base)); c != nil {
		return !losesByAssets(c.Pkg)
	}
	return !w.release(w.base).AutoInstall
}
