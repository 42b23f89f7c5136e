package plan

import (
	"slices"

	"github.com/reconcile/reconcile/reconcile/internal/effect"
	"github.com/reconcile/reconcile/reconcile/internal/loaded"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
	"github.com/reconcile/reconcile/reconcile/internal/resolve"
)

// A Replay follows a plan as it is carried out, and tells what a loader is to be
// given for each step.
type Replay struct {
	plan    *Plan
	patches map[string][]*loaded.Package
	walks   map[string]*walk
}

// Replay starts before the first step.
func (p *Plan) Replay() *Replay {
	return &Replay{plan: p, patches: p.patchesByBase(), walks: map[string]*walk{}}
}

// Take returns the base of a step and its assets as they stand once the step is
// done, under the patches up to it. The base is nil if we have no copy, and so
// are the assets if it leaves or is a folder. The steps of a base must come in order.
func (r *Replay) Take(s *Step) (base *manifest.Package, assets []manifest.Asset) {
	for i, key := range s.Bases() {
		w := r.walk(key)
		w.move(s)
		if n := r.plan.Desired.Graph.Lookup(key); i == 0 && r.plan.stays(key, n) {
			base, assets = w.stack.UpTo(s.Package)
		}
		if chain := r.plan.chains[key]; s == chain[len(chain)-1] {
			delete(r.walks, key)
		}
	}
	return base, assets
}

// stays reports whether a base that takes patches is on the platform after the plan.
func (p *Plan) stays(key string, n *resolve.Node) bool {
	if n == nil {
		return p.Desired.Policy.Provided.Match(key)
	}
	return n.Present() && !n.IsPatch() && (n.Pkg == nil || n.Pkg.Patchable())
}

func (r *Replay) walk(key string) *walk {
	if r.walks[key] != nil {
		return r.walks[key]
	}
	w := r.plan.newWalk(key, r.patches[key], (*loaded.Package).Latest)
	w.stack.Uses = false
	unknown := w.base != nil && w.content(w.base, w.base.Latest()) == nil
	if n := r.plan.Desired.Graph.Lookup(key); unknown && n != nil && n.Pkg != nil {
		w.stack.Put(loaded.ContentOf(r.plan.Desired, n, n.Pkg)) // the nearest that we have
	}
	r.walks[key] = w
	return w
}

// move is take where the effect is not wanted.
func (w *walk) move(s *Step) {
	switch _, after := w.roles(s); after {
	case asBase:
		w.stack.Put(w.Sends(s))
	case asPatch:
		w.stack.Move(effect.Layer{Key: s.Package, Content: w.Sends(s)}, w.above(s.Package))
	case absent:
		w.stack.Move(effect.Layer{Key: s.Key}, nil)
	}
}

// Removes returns what a removal takes away, or nil if that is not known.
func (p *Plan) Removes(s *Step) *loaded.Content { return p.content(s.Old, s.Old.Latest()) }

// CopyFor returns the copy that the state is to keep of what a step loads. An
// entity whose columns cannot be read is taken to have those that it had.
func (p *Plan) CopyFor(s *Step) []byte {
	pkg := s.Node.Pkg
	unread := func(part manifest.Part) bool { return part.StoresData && !part.ColumnsKnown }
	if s.Old == nil || !slices.ContainsFunc(pkg.Parts, unread) {
		return loaded.ContentOf(p.Desired, s.Node, pkg).Encode()
	}
	known := map[manifest.ID]manifest.Part{}
	if was := p.From.Recall(p.Desired, s.Old, s.Old.Latest()); was != nil {
		for _, part := range was.Pkg.Parts {
			known[part.ID] = part
		}
	}
	kept := *pkg
	kept.Parts = slices.Clone(pkg.Parts)
	for i, part := range kept.Parts {
		if unread(part) {
			kept.Parts[i].Columns, kept.Parts[i].ColumnsKnown = known[part.ID].Columns, known[part.ID].ColumnsKnown
		}
	}
	return loaded.ContentOf(p.Desired, s.Node, &kept).Encode()
}
