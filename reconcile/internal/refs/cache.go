package refs

import (
	"hash/maphash"
	"slices"

	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/inspect"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
	"github.com/reconcile/reconcile/reconcile/internal/patch"
	"github.com/reconcile/reconcile/reconcile/internal/resolve"
)

// A Cache keeps each folded base until it or one of its patches changes, and
// the verdict on it until a package that it looked at does. The zero Cache is empty.
type Cache struct {
	known    map[string]*memo
	provided []string
	options  inspect.Options
	// ancestral has the keys that inheritance has looked at. A change to one can
	// reach any distance, so it voids every verdict.
	ancestral map[keyHash]bool
}

// A memo is what the last pass knew of one key.
type memo struct {
	pkg     *manifest.Package
	status  resolve.Status
	unit    *unit
	verdict *verdict // nil if the unit has a fault in its references
}

// A verdict is what checking a unit adds to the world.
type verdict struct {
	consulted []keyHash // the keys that it depends on, present or not
	inherits  []string  // by layer
	follows   []follow
	faults    diag.List // against the model
}

// A follow orders a layer after a patch of another base.
type follow struct {
	layer int
	patch string
	pos   jsonc.Pos
	why   string
}

// A keyHash stands for a key. A collision costs only a needless check.
type keyHash uint64

var seed = maphash.MakeSeed()

func hashOf(key string) keyHash { return keyHash(maphash.String(seed, key)) }

// setOptions empties the cache if it was filled under other options.
func (c *Cache) setOptions(options inspect.Options) {
	if options != c.options {
		*c = Cache{options: options}
	}
}

// memoFor returns what is known of n, with the verdict left to be judged.
func (c *Cache) memoFor(n *resolve.Node) (m *memo, changed bool) {
	var layers []*manifest.Package
	if !n.IsPatch() && (n.Pkg != nil || n.Chain != nil) {
		layers = append(make([]*manifest.Package, 0, 1+len(n.Chain)), n.Pkg)
		for _, p := range n.Chain {
			layers = append(layers, p.Pkg)
		}
		// With a layer that could not be read, nobody knows what the base holds.
		if n.Chain != nil && n.Pkg != nil && (n.Pkg.Broken || slices.ContainsFunc(layers, func(p *manifest.Package) bool { return !p.Root.Exists() })) {
			layers[0] = nil
		}
	}
	old := c.known[n.Key]
	m = &memo{pkg: n.Pkg, status: n.Status}
	switch {
	case layers == nil:
	case old != nil && old.unit != nil && slices.Equal(old.unit.Layers, layers):
		m.unit = old.unit
	default:
		m.unit = analyse(patch.Fold(layers[0], layers[1:]...), c.options)
	}
	if old != nil && old.pkg == m.pkg && old.status == m.status && old.unit == m.unit {
		return old, false
	}
	return m, true
}

// advance takes over the memos of a new graph, and drops the verdicts that no
// longer hold.
func (c *Cache) advance(g *resolve.Graph, memos []*memo, isChanged []bool) {
	changed, void := map[keyHash]bool{}, c.known == nil || !slices.Equal(c.provided, g.Policy.Provided.All)
	note := func(key string, m *memo) {
		keys := []keyHash{hashOf(key)}
		if m != nil && m.pkg != nil && m.pkg.Base.Key != "" {
			keys = append(keys, hashOf(m.pkg.Base.Key))
		}
		for _, k := range keys {
			changed[k], void = true, void || c.ancestral[k]
		}
	}
	if c.known == nil {
		c.known = make(map[string]*memo, len(memos))
	}
	for i, n := range g.Nodes {
		if isChanged[i] {
			note(n.Key, c.known[n.Key])
			note(n.Key, memos[i])
			c.known[n.Key] = memos[i]
		}
	}
	if len(c.known) > len(memos) {
		for key, m := range c.known {
			if g.Lookup(key) == nil {
				note(key, m)
				delete(c.known, key)
			}
		}
	}
	for _, m := range memos {
		if m.verdict != nil && (void || slices.ContainsFunc(m.verdict.consulted, func(k keyHash) bool { return changed[k] })) {
			m.verdict = nil
		}
	}
	c.provided = g.Policy.Provided.All
	if void {
		c.ancestral = map[keyHash]bool{}
	}
}

// judge returns the verdict on a unit, from the last pass if that still holds.
func (w *World) judge(s scope, m *memo) *verdict {
	if m.verdict != nil {
		return m.verdict
	}
	v, before := &verdict{inherits: make([]string, len(s.Layers))}, len(w.Faults)
	w.judging, w.consulted = v, w.consulted[:0]
	for layer := range s.Layers {
		w.consult(s.author(layer).Key)
		w.consultEdges(s.author(layer))
	}
	w.check(s)
	w.judging = nil
	slices.Sort(w.consulted)
	v.consulted = slices.Clone(slices.Compact(w.consulted))
	// A fault's suggestion may draw on any key, so a faulty unit is checked every time.
	if len(w.Faults) == before {
		m.verdict = v
	}
	return v
}

// consult notes that the verdict being reached depends on a key.
func (w *World) consult(key string) {
	switch {
	case w.judging == nil:
	case w.ancestors > 0:
		w.ancestral[hashOf(key)] = true
	default:
		w.consulted = append(w.consulted, hashOf(key))
	}
}

func (w *World) consultEdges(n *resolve.Node) {
	for _, e := range n.Edges {
		if e.Kind != resolve.Follows {
			w.consult(e.To.Key)
		}
	}
}

// forgetAfterCycle drops all verdicts if assets extend in a loop, or too far: that is reported
// by whichever unit comes to it first, so the others only seem faultless.
func forgetAfterCycle(faults diag.List, memos []*memo) {
	if slices.ContainsFunc(faults, func(d diag.Diagnostic) bool { return d.Code == diag.ExtendsCycle || d.Code == diag.LimitExceeded }) {
		for _, m := range memos {
			m.verdict = nil
		}
	}
}
