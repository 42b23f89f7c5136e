// Package stack follows one base and its patches on a platform, from step to step.
// It tells which assets each step touches, as they are before it and after it.
package stack

import (
	"maps"
	"slices"

	"github.com/reconcile/reconcile/reconcile/internal/dawiso"
	"github.com/reconcile/reconcile/reconcile/internal/desired"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
	"github.com/reconcile/reconcile/reconcile/internal/loaded"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
	"github.com/reconcile/reconcile/reconcile/internal/patch"
	"github.com/reconcile/reconcile/reconcile/internal/resolve"
	"github.com/reconcile/reconcile/reconcile/internal/stores"
)

// An Asset is one asset of a stack, from which its format gives the stores.
type Asset = dawiso.Asset

// A Layer is a patch as it was loaded.
type Layer struct {
	Key string
	*loaded.Content
}

// A Stack is a base under its patches. A base and the patches that are loaded again
// after it count as one move: meanwhile, those patches are taken to lie on the new base.
//
// Steps go up or down a chain one patch at a time. So the stack keeps its fold at the
// patch of the last step, and a step costs in proportion to the size of its own patch.
type Stack struct {
	*fold
	// folded are the layers in the fold, from the bottom up. lifted are those above
	// them, from the top down.
	folded, lifted []*layer
	byKey          map[string]*layer
	// above counts what the lifted layers touch in each asset.
	above map[manifest.ID]*patch.Tally
}

type layer struct {
	Layer
	// trace is what the patch did when it was last folded in.
	trace    *patch.Trace
	isFolded bool
}

// New starts from a base, which is nil if we have no copy, and its patches.
func New(key string, base *loaded.Content, patches []Layer) *Stack {
	s := &Stack{byKey: make(map[string]*layer, len(patches)), above: map[manifest.ID]*patch.Tally{}}
	s.fold = newFold(key, base)
	for _, p := range patches {
		s.byKey[p.Key] = &layer{Layer: p}
		s.push(s.byKey[p.Key])
	}
	return s
}

// Of returns the base of n under its patches, as it is desired.
func Of(d *desired.Set, n *resolve.Node) *Stack {
	n = n.Owner()
	var base *loaded.Content
	if n.Pkg != nil {
		base = loaded.ContentOf(d, n, n.Pkg)
	}
	layers := make([]Layer, len(n.Chain))
	for i, p := range n.Chain {
		layers[i] = Layer{p.Key, loaded.ContentOf(d, p, p.Pkg)}
	}
	return New(n.Key, base, layers)
}

// Strip returns a reference copy without what patches added when they were loaded. The
// copy may have been exported again since, and what a patch added stays its own.
func Strip(base *loaded.Content, layers []Layer) *loaded.Content {
	var patches []*manifest.Package
	var additions []patch.Addition
	for _, l := range layers {
		patches, additions = append(patches, l.Pkg), append(additions, l.Additions()...)
	}
	stripped := *base
	stripped.Pkg = patch.Strip(base.Pkg, patches, additions)
	return &stripped
}

// Stores returns the stores of assets.
func Stores(assets []Asset) (list []stores.Store) {
	for _, a := range assets {
		list = append(list, a.Stores()...)
	}
	return list
}

// Values returns assets as a package has them, with what they inherit.
func Values(assets []Asset) (values []manifest.Asset) {
	for _, a := range assets {
		values = append(values, manifest.Asset{ID: manifest.ID{Kind: a.Kind, Key: a.Key}, Value: a.Value})
	}
	return values
}

// Base returns the base, or nil if we have no copy.
func (s *Stack) Base() *loaded.Content { return s.base }

// Layers returns the patches, from the bottom up.
func (s *Stack) Layers() (layers []Layer) {
	for _, l := range s.folded {
		layers = append(layers, l.Layer)
	}
	for _, l := range slices.Backward(s.lifted) {
		layers = append(layers, l.Layer)
	}
	return layers
}

// Put puts a base in the place of the one that is there, if any.
func (s *Stack) Put(base *loaded.Content) { *s = *New(s.key, base, s.Layers()) }

// Assets returns the assets under all the patches, with what they inherit.
func (s *Stack) Assets() []Asset {
	s.lowerAll()
	asNow := *s.fold // A patch that is sent again later may have other targets.
	asNow.writers = maps.Clone(s.writers)
	return asNow.assets()
}

// AssetsUpTo is [Stack.Assets] under the patches up to one, or with the key of the base
// under none.
func (s *Stack) AssetsUpTo(key string) []Asset {
	l := s.byKey[key]
	if l == nil && key != s.key {
		return s.Assets()
	}
	for l != nil && !l.isFolded {
		s.lower()
	}
	for len(s.folded) > 0 && s.top() != l {
		s.lift()
	}
	return s.assets()
}

func (s *Stack) top() *layer  { return s.folded[len(s.folded)-1] }
func (s *Stack) next() *layer { return s.lifted[len(s.lifted)-1] }

// push folds a layer in.
func (s *Stack) push(l *layer) {
	s.folded, l.isFolded = append(s.folded, l), true
	l.trace = s.folder.Push(l.Pkg)
	s.index(l.Content)
	s.suppliers = append(s.suppliers, l.Key)
}

// pop takes the top layer out of the fold.
func (s *Stack) pop() *layer {
	l := s.top()
	s.folder.Pop(l.trace)
	s.folded, s.suppliers, l.isFolded = s.folded[:len(s.folded)-1], s.suppliers[:len(s.suppliers)-1], false
	return l
}

// lift moves the top of the fold down by one layer, and lower moves it up.
func (s *Stack) lift()  { s.shelve(s.pop()) }
func (s *Stack) lower() { s.push(s.unshelve()) }

func (s *Stack) lowerAll() {
	for len(s.lifted) > 0 {
		s.lower()
	}
}

func (s *Stack) shelve(l *layer) {
	s.lifted = append(s.lifted, l)
	s.count(l, 1)
}

func (s *Stack) unshelve() *layer {
	l := s.next()
	s.lifted = s.lifted[:len(s.lifted)-1]
	s.count(l, -1)
	return l
}

func (s *Stack) count(l *layer, n int) {
	for id, touch := range l.trace.Touches {
		if s.above[id] == nil {
			s.above[id] = new(patch.Tally)
		}
		s.above[id].Count(&touch.Footprint, n)
	}
}

// A Pair is one asset before and after a step. A version whose Own is absent does not
// exist, unless it is Partial. The values may be excerpts, with all that differs.
type Pair struct {
	manifest.ID
	Before, After Asset
	// Sent are the entries for the asset in what the step loads, and Earlier those in
	// the version of the patch that it replaces.
	Sent, Earlier []jsonc.Value
	isPatched     bool
}

// Cut returns the stores that entries of a patch take from the asset as they are sent.
func (p Pair) Cut(entries []jsonc.Value) (cut []stores.Store) {
	if p.isPatched && Exists(p.Before) {
		for _, entry := range entries {
			cut = append(cut, p.Before.Cut(entry)...)
		}
	}
	return cut
}

// Exists reports whether the platform has an asset.
func Exists(a Asset) bool { return a.Own.Exists() || a.Partial }
