package effect

import (
	"slices"

	"github.com/reconcile/reconcile/reconcile/internal/loaded"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
)

// A Stack is one base as a platform holds it, from step to step. A base and the
// patches that are loaded again after it count as one move: meanwhile, those
// patches are taken to lie on the new base.
type Stack struct {
	now *fold
	// start is the fold before the first step: only what it has can hold data. It
	// is nil if the platform had nothing.
	start *fold
	// Uses says whether effects are to have their gains and drops.
	Uses bool
}

// NewStack starts from a base, which is nil if we have no copy, and its patches.
func NewStack(key string, base *loaded.Content, patches []Layer) *Stack {
	return &Stack{
		now:   &fold{key: key, base: base, patches: slices.Clone(patches)},
		start: &fold{key: key, base: base, patches: patches},
	}
}

// EmptyStack starts from a base that the platform does not have.
func EmptyStack(key string) *Stack { return &Stack{now: &fold{key: key}} }

func (s *Stack) refolded(base *loaded.Content, patches []Layer) *fold {
	return &fold{key: s.now.key, base: base, patches: patches}
}

// Put puts a base in the place of one that is absent or not known, and so lists no change.
func (s *Stack) Put(base *loaded.Content) (e Effect) {
	s.now = s.refolded(base, s.now.patches)
	if s.Uses {
		for _, a := range base.Pkg.Assets {
			e.Gains = append(e.Gains, s.uses(a)...)
		}
	}
	return e
}

// Update puts another version of the base in its place.
func (s *Stack) Update(base *loaded.Content) Effect {
	before, after := s.now, s.refolded(base, s.now.patches)
	s.now = after
	ids := append(before.ids(), after.ids()...)
	return s.compare(ids, before.snapshot(ids), after.snapshot(ids), base)
}

// Remove takes the base away.
func (s *Stack) Remove() Effect {
	before, ids := s.now, s.now.ids()
	s.now = s.refolded(nil, nil)
	gone := snapshot{}
	for _, id := range ids {
		gone[id] = new(asset)
	}
	return s.compare(ids, before.snapshot(ids), gone, nil)
}

// Send loads a patch, in the place of any with its key. It goes beneath the
// patches for which above is true, and on top of the rest.
func (s *Stack) Send(layer Layer, above func(key string) bool) Effect {
	old, after := s.layer(layer.Key), s.arrange(layer, above)
	e := s.change(old, layer.Content, after)
	e.Merge(s.cuts(old, layer.Content, e))
	return e
}

// Take removes a patch.
func (s *Stack) Take(key string) Effect { return s.change(s.layer(key), nil, s.without(key)) }

// Move is Send, or with no content Take, where the effect is not wanted.
func (s *Stack) Move(layer Layer, above func(key string) bool) {
	if layer.Content == nil {
		s.become(s.without(layer.Key))
	} else {
		s.become(s.arrange(layer, above))
	}
}

func (s *Stack) layer(key string) *loaded.Content {
	if i := s.place(key); i >= 0 {
		return s.now.patches[i].Content
	}
	return nil
}

func (s *Stack) place(key string) int {
	return slices.IndexFunc(s.now.patches, func(l Layer) bool { return l.Key == key })
}

func (s *Stack) without(key string) []Layer {
	return slices.DeleteFunc(slices.Clone(s.now.patches), func(l Layer) bool { return l.Key == key })
}

func (s *Stack) arrange(layer Layer, above func(key string) bool) []Layer {
	goesOnTop := !slices.ContainsFunc(s.now.patches, func(other Layer) bool { return other.Key == layer.Key || above(other.Key) })
	if goesOnTop {
		return append(s.now.patches, layer) // The fold owns its list, and will take this one.
	}
	var under, over []Layer
	for _, other := range s.without(layer.Key) {
		if above(other.Key) {
			over = append(over, other)
		} else {
			under = append(under, other)
		}
	}
	return slices.Concat(under, []Layer{layer}, over)
}

// become changes the patches, folding again only if it must.
func (s *Stack) become(patches []Layer) {
	kept := len(s.now.patches)
	if len(patches) < kept || !slices.Equal(patches[:kept], s.now.patches) {
		s.now = s.refolded(s.now.base, patches)
		return
	}
	for _, layer := range patches[kept:] {
		s.now.push(layer)
	}
}

// change goes from one version of a patch to another, either of which may be nil.
func (s *Stack) change(old, sent *loaded.Content, patches []Layer) Effect {
	targets := append(s.now.targets(old), s.now.targets(sent)...)
	if slices.Equal(patches, s.now.patches) {
		return Effect{Targets: targets}
	}
	ids := s.now.withHeirs(targets)
	before := s.now.snapshot(ids)
	s.become(patches)
	e := s.compare(ids, before, s.now.snapshot(ids), sent)
	e.Targets = targets
	return e
}

// UpTo returns the base and its assets under the patches up to one, with what
// they inherit. With a key that the stack lacks, all patches count. The base is
// nil if we have no copy.
func (s *Stack) UpTo(key string) (base *manifest.Package, assets []manifest.Asset) {
	f := s.now
	if i := s.place(key); key == f.key || i >= 0 && i < len(f.patches)-1 {
		f = s.refolded(f.base, f.patches[:i+1])
	}
	for _, a := range f.build().Result().Assets {
		assets = append(assets, manifest.Asset{ID: a.ID, Value: f.resolve(a.ID).value})
	}
	if f.base != nil {
		base = f.base.Pkg
	}
	return base, assets
}
