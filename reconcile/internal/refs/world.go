// Package refs checks the references between assets, and applies extends.
package refs

import (
	"context"
	"sync"

	"github.com/reconcile/reconcile/reconcile/internal/dawiso"
	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/inspect"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
	"github.com/reconcile/reconcile/reconcile/internal/parallel"
	"github.com/reconcile/reconcile/reconcile/internal/patch"
	"github.com/reconcile/reconcile/reconcile/internal/resolve"
)

// A World is a graph with every base folded and every reference followed. Its
// methods are safe for concurrent use.
type World struct {
	Faults diag.List

	graph    *resolve.Graph
	units    []*unit  // by node; nil for a patch, and for a base of which nothing is known
	inherits []string // by node

	mu       sync.Mutex
	lineages map[assetRef]*lineage
	declared map[*resolve.Node]map[*resolve.Node]bool
	implied  map[string]*resolve.Node // provided by a pattern, and depended on by none
	followed map[[2]*resolve.Node]bool

	oversize map[*resolve.Node]bool
	// retained is what the lineages have inherited, in bytes, and allowance the most that they may.
	retained, allowance int

	// While Link checks a unit:
	judging   *verdict
	consulted []keyHash
	ancestors int // how many lineages are being resolved
	ancestral map[keyHash]bool
}

// A scope is a base's node with its assets.
type scope struct {
	node *resolve.Node
	*unit
}

// Link folds each patch chain of g, checks the references of its install set,
// and adds to g the order that they call for.
func (c *Cache) Link(ctx context.Context, g *resolve.Graph) (*World, error) {
	w := &World{graph: g, units: make([]*unit, len(g.Nodes)), inherits: make([]string, len(g.Nodes)),
		lineages: map[assetRef]*lineage{}, declared: map[*resolve.Node]map[*resolve.Node]bool{},
		implied: map[string]*resolve.Node{}, followed: map[[2]*resolve.Node]bool{}, oversize: map[*resolve.Node]bool{}}
	size := 0
	for _, n := range g.Nodes {
		if n.Pkg != nil {
			size += n.Pkg.Root.Size()
		}
	}
	w.allowance = allowance(size)
	c.setOptions(inspect.Options{AssignedNotShown: g.Policy.Reports(diag.AssignedNotShown)})
	memos, changed := make([]*memo, len(g.Nodes)), make([]bool, len(g.Nodes))
	err := parallel.For(ctx, len(g.Nodes), func(i int) error {
		memos[i], changed[i] = c.memoFor(g.Nodes[i])
		w.units[i] = memos[i].unit
		return nil
	})
	if err != nil {
		return nil, err
	}
	c.advance(g, memos, changed)
	w.ancestral = c.ancestral
	for i, m := range memos {
		if m.unit != nil {
			s := scope{g.Nodes[i], m.unit}
			w.adopt(s, w.judge(s, m))
		}
	}
	forgetAfterCycle(w.Faults, memos)
	w.checkClaims()
	w.checkParts()
	return w, nil
}

func (w *World) adopt(s scope, v *verdict) {
	for _, faults := range []diag.List{s.Faults, s.report.Faults, v.faults} {
		for _, d := range faults {
			if isChecked(w.graph.Lookup(d.Package)) {
				w.Faults = append(w.Faults, d)
			}
		}
	}
	for layer, digest := range v.inherits {
		w.inherits[s.author(layer).Index] = digest
	}
	for _, f := range v.follows {
		s.author(f.layer).Follow(w.graph.Lookup(f.patch), f.pos, f.why)
	}
}

func (w *World) scopeOf(n *resolve.Node) scope {
	if n.Base != nil {
		n = n.Base
		w.consult(n.Key)
	}
	if n.Index < 0 {
		return scope{node: n}
	}
	return scope{n, w.units[n.Index]}
}

// author returns the base or patch that is a layer of s.
func (s scope) author(layer int) *resolve.Node {
	if layer == 0 || layer > len(s.node.Chain) {
		return s.node
	}
	return s.node.Chain[layer-1]
}

// Folded returns the base of n with its patches applied, before extends. It is
// nil if nothing is known of that base.
func (w *World) Folded(n *resolve.Node) *patch.Folded {
	if s := w.scopeOf(n); s.unit != nil {
		return s.Folded
	}
	return nil
}

// Inherits returns a digest of all that n takes from other packages through
// extends, or "" if it takes nothing.
func (w *World) Inherits(n *resolve.Node) string { return w.inherits[n.Index] }

// A Reference is one place that names an asset.
type Reference struct {
	Target manifest.ID // Kind is empty for a key at any depth
	From   manifest.ID
	At     diag.Place
}

// ReferencesTo finds the references, in any package, to a key of n.
func (w *World) ReferencesTo(n *resolve.Node, key string) []Reference {
	asset := dawiso.Ref{Package: n.Owner().Key, Key: key}
	return w.ReferencesToAny(map[dawiso.Ref]bool{asset: true})[asset]
}

// ReferencesToAny is [World.ReferencesTo] for many assets, in one search of all packages.
func (w *World) ReferencesToAny(assets map[dawiso.Ref]bool) map[dawiso.Ref][]Reference {
	w.mu.Lock()
	defer w.mu.Unlock()
	found := map[dawiso.Ref][]Reference{}
	for i, u := range w.units {
		if u == nil {
			continue
		}
		from := scope{w.graph.Nodes[i], u}
		inspect.EachUse(u.Folded, func(in manifest.ID, ref use) {
			t := w.find(from, ref)
			if t.outcome == noAsset && isAlsoLoose(ref) {
				t = w.find(from, loosely(ref))
			}
			if t.outcome > unchecked {
				return
			}
			if asset := (dawiso.Ref{Package: t.node.Key, Key: t.id.Key}); assets[asset] {
				found[asset] = append(found[asset], Reference{t.id, in, from.placeOf(ref.Value)})
			}
		})
	}
	return found
}

func (s scope) placeOf(v jsonc.Value) diag.Place { return s.Layers[s.layerOf(v)].At(v.Pos()) }
