package plan

import (
	"github.com/reconcile/reconcile/reconcile/internal/loaded"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
	"github.com/reconcile/reconcile/reconcile/internal/resolve"
	"github.com/reconcile/reconcile/reconcile/internal/stack"
)

// A Replay follows a plan as it is carried out, and tells what a loader is to be
// given for each step.
type Replay struct {
	plan    *Plan
	patches map[string][]*loaded.Package
	bases   map[string]*replayed
}

type replayed struct {
	*start
	stack *stack.Stack
}

// Replay starts before the first step.
func (p *Plan) Replay() *Replay {
	return &Replay{plan: p, patches: p.patchesByBase(), bases: map[string]*replayed{}}
}

// Take returns the base of a step and its assets as they stand once the step is
// done, under the patches up to it. The base is nil if we have no copy, and so
// are the assets if it leaves or is a folder. The steps of a base must come in order.
func (r *Replay) Take(s *Step) (base *manifest.Package, assets []manifest.Asset) {
	for i, key := range s.Bases() {
		b := r.base(key)
		switch _, after := b.roles(s); after {
		case asBase:
			b.stack.Put(r.plan.Sends(s))
		case asPatch:
			b.stack.Send(stack.Layer{Key: s.Package, Content: r.plan.Sends(s)}, b.rank)
		case absent:
			b.stack.Take(s.Key)
		}
		if i == 0 && r.plan.stays(key) {
			assets = stack.Values(b.stack.AssetsUpTo(s.Package))
			if content := b.stack.Base(); content != nil {
				base = content.Pkg
			}
		}
		if chain := r.plan.chains[key]; s == chain[len(chain)-1] {
			delete(r.bases, key)
		}
	}
	return base, assets
}

// stays reports whether a base that takes patches is on the platform after the plan.
func (p *Plan) stays(key string) bool {
	n := p.Desired.Graph.Lookup(key)
	if n == nil {
		return p.Desired.Policy.Provided.Match(key)
	}
	return n.Present() && !n.IsPatch() && (n.Pkg == nil || n.Pkg.Patchable())
}

func (r *Replay) base(key string) *replayed {
	if r.bases[key] == nil {
		st := r.plan.startOf(key, r.patches[key], (*loaded.Package).Latest)
		if n := r.plan.Desired.Graph.Lookup(key); st.record != nil && st.content == nil && n != nil && n.Pkg != nil {
			st.content = loaded.ContentOf(r.plan.Desired, n, n.Pkg) // the nearest that we have
		}
		r.bases[key] = &replayed{st, stack.New(key, st.content, st.layers)}
	}
	return r.bases[key]
}

// Removes returns what a removal takes away, or nil if that is not known.
func (p *Plan) Removes(s *Step) *loaded.Content { return p.Content(s.Old, s.Old.Latest()) }

// CopyFor returns the copy that the state is to keep of what a step loads.
func (p *Plan) CopyFor(s *Step) []byte {
	now := loaded.ContentOf(p.Desired, s.Node, s.Node.Pkg)
	if s.was == nil {
		return now.Encode()
	}
	if was := p.Content(s.was, s.was.Latest()); was != nil {
		now.KeepParents(was)
		if base := s.Node.Base; base != nil && base.Status == resolve.Provided && base.Pkg != nil {
			now.KeepAdditions(base.Pkg, was)
		}
	}
	return now.Encode()
}
