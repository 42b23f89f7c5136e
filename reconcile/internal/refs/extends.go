package refs

import (
	"crypto/sha256"
	"encoding/hex"
	"slices"
	"strings"

	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/inspect"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
	"github.com/reconcile/reconcile/reconcile/internal/patch"
	"github.com/reconcile/reconcile/reconcile/internal/resolve"
)

type assetRef struct {
	unit *unit
	id   manifest.ID
}

// A lineage is an asset with its ancestors applied.
type lineage struct {
	value jsonc.Value
	// root is the top ancestor as package#asset, or "" if there is none.
	root string
	// unsure is set if an ancestor is missing, or has no copy.
	unsure bool
	// lost is set if one is missing.
	lost bool
	// changed is the last layer to touch the asset or an ancestor in its package.
	changed int
	// unordered are the patches of ancestors that lie beyond a provided package.
	// That has no step of its own to put them first.
	unordered []*resolve.Node

	// For an asset that others extend:
	self     target
	parent   *lineage // set before it is resolved, so that a loop can be traced
	resolved bool
	exported jsonc.Value // value, as other packages inherit it
	sum      [sha256.Size]byte
}

// lineageOf resolves an asset that another extends, once.
func (w *World) lineageOf(t target) *lineage {
	ref := assetRef{t.unit, t.id}
	if l := w.lineages[ref]; l != nil {
		return l
	}
	a := t.Assets[t.Index[t.id]]
	l := &lineage{self: t, value: a.Value}
	w.lineages[ref] = l
	w.ancestors++
	w.resolve(l, t.scope, a)
	w.ancestors--
	w.retain(l, a.Value)
	l.resolved = true
	return l
}

// derive resolves an asset, which need not be in s as it is given.
func (w *World) derive(s scope, a manifest.Asset) *lineage {
	l := &lineage{value: a.Value}
	w.resolve(l, s, a)
	return l
}

func (w *World) resolve(l *lineage, s scope, a manifest.Asset) {
	l.changed = s.History[a.ID].Changed
	if from := w.heritage(l, s, a); from.Exists() {
		l.value = Inherit(from, a.Value)
	}
}

// heritage returns what a takes from its parent, if anything, and notes the
// ancestry in l.
func (w *World) heritage(l *lineage, s scope, a manifest.Asset) jsonc.Value {
	ref, ok := inspect.Parent(a)
	if !ok {
		return jsonc.Value{}
	}
	if _, local := s.local(ref); w.ancestors > 0 && !local && !strings.Contains(ref.Text(), "#") {
		w.consultEdges(s.author(s.layerOf(ref.Value))) // they decide what a bare name means
		w.consultEdges(s.node)
	}
	t := w.find(s, ref)
	if t.outcome != found {
		l.root, l.unsure, l.lost = ref.Text(), true, t.outcome != unchecked
		if t.node != nil {
			l.root = t.String()
		}
		return jsonc.Value{}
	}
	l.parent = w.lineageOf(t)
	if !l.parent.resolved {
		l.unsure = true
		w.reportCycle(l)
		return jsonc.Value{}
	}
	l.root, l.unsure, l.lost = l.parent.root, l.parent.unsure, l.parent.lost
	if l.root == "" {
		l.root = t.String()
	}
	if t.node == s.node {
		l.changed, l.unordered = max(l.changed, l.parent.changed), l.parent.unordered
		return l.parent.value
	}
	if s.node.Status == resolve.Provided {
		l.unordered = l.parent.unordered
		if l.parent.changed > 0 {
			l.unordered = append(slices.Clip(l.unordered), t.author(l.parent.changed))
		}
	}
	return l.parent.export()
}

// reportCycle reports the loop that last has just closed.
func (w *World) reportCycle(last *lineage) {
	var names []string
	var ours *lineage
	for t := last.parent.self; ; {
		names = append(names, t.String())
		l := w.lineages[assetRef{t.unit, t.id}]
		ref, _ := inspect.Parent(t.Assets[t.Index[t.id]])
		if ours == nil && t.author(t.layerOf(ref.Value)).Status == resolve.Selected {
			ours = l
		}
		if l == last {
			break
		}
		t = w.find(t.scope, ref)
	}
	if ours != nil {
		w.Faults.Add(diag.ExtendsCycle, ours.self.placeOf(ours.value.Get("extends")), "assets extend each other in a loop: %s", diag.Loop(names)).
			Fix("remove one of these extends")
	}
}

func (w *World) digestParents(s scope, parents []group) string {
	// A provided base has no update to reapply its patches, so to them it is another package.
	own := s
	if len(parents) > 0 && s.node.Status == resolve.Provided && s.Layers[0] != nil {
		own.unit = &unit{Folded: patch.Fold(s.Layers[0])}
	}
	sums := make([]byte, 0, 8*sha256.Size)
	for _, ref := range parents {
		t := w.find(s, ref.use)
		if t.node == s.node && own.unit != s.unit {
			t = own.find(ref.Kinds, t.id.Key)
		}
		if t.outcome == found && t.unit != s.unit {
			l := w.lineageOf(t)
			l.export()
			sums = append(sums, l.sum[:]...)
		}
	}
	if len(sums) == 0 {
		return ""
	}
	sum := sha256.Sum256(sums)
	return hex.EncodeToString(sum[:16])
}

// Extended returns one asset of [World.Folded] with extends applied.
func (w *World) Extended(n *resolve.Node, a manifest.Asset) jsonc.Value {
	w.mu.Lock()
	defer w.mu.Unlock()
	return w.derive(w.scopeOf(n), a).value
}

// Effective returns the assets of folded with extends applied. folded is the
// base of n with all of its chain, or with some other patches.
func (w *World) Effective(n *resolve.Node, folded *patch.Folded) []manifest.Asset {
	assets := slices.Clone(folded.Assets)
	s := w.scopeOf(n)
	if s.unit == nil || s.Folded != folded {
		s.unit = &unit{Folded: folded}
	}
	heritages := make([]jsonc.Value, len(assets))
	w.mu.Lock()
	for i, a := range assets {
		heritages[i] = w.heritage(new(lineage), s, a)
	}
	w.mu.Unlock()
	for i, from := range heritages {
		if from.Exists() {
			assets[i].Value = Inherit(from, assets[i].Value)
		}
	}
	return assets
}
