package refs

import (
	"fmt"
	"strings"

	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
	"github.com/reconcile/reconcile/reconcile/internal/resolve"
)

// isChecked reports whether the faults of a base or patch are reported. What is
// outside the install set is not ours to fix, or not in use.
func isChecked(n *resolve.Node) bool { return n.Status == resolve.Selected && !n.Pkg.Broken }

// check reports the faults of one base and its chain.
func (w *World) check(s scope) {
	for _, d := range s.Faults {
		if isChecked(w.graph.Lookup(d.Package)) {
			w.Faults = append(w.Faults, d)
		}
	}
	for i := range s.open {
		if author := s.author(s.layerOf(s.open[i].Value)); isChecked(author) {
			w.checkGroup(s, author, &s.open[i])
		} else if author.Status == resolve.Provided {
			w.checkNotDeleted(s, author, &s.open[i])
		}
	}
	for layer, parents := range s.parents {
		if author := s.author(layer); author.Status == resolve.Selected {
			w.judging.inherits[layer] = w.digestParents(s, parents)
		}
	}
	w.checkSize(s)
	w.checkMandatory(s)
	w.checkRetypes(s)
}

func (w *World) checkGroup(from scope, author *resolve.Node, g *group) {
	t := w.find(from, g.use)
	var faults diag.List
	at := author.Pkg.At(g.Pos())
	switch t.outcome {
	case notReference:
		return
	case noPackage:
		key, _, _ := strings.Cut(g.Text(), "#")
		faults.Add(diag.ReferenceNotFound, at, "%s uses %s, but there is no package %s", author.Key, g.Text(), key).
			Fix("commit that package or list it under provided, and add it to dependsOn").Suggest(w.graph.Nearest(key))
	case noAsset:
		reportNoAsset(&faults, from, author, g.use, t)
	case ambiguous:
		faults.Add(diag.AmbiguousReference, at, "%s uses %s, which can mean %s or %s", author.Key, g.Text(), t, t.rival).
			Fix("write the one that you mean, with its #")
	case found, unchecked:
		w.order(&faults, from, author, g.use, t)
		if t.rival != "" {
			faults.Add(diag.ReferenceNotFound, at, "%s uses %s, and there is no %s; it can only mean %s, which cannot be checked", author.Key, g.Text(), t.rival, t).
				Fix("write the one that you mean, with its #").Severity = diag.Warning
		}
	}
	if t.node != nil && !w.declares(author, t.node) {
		faults.Add(diag.UndeclaredDependency, at, "%s uses %s but does not depend on %s", author.Key, g.Text(), t.node.Key).
			Fix(`dependencies are not transitive: add {"packageKey": %q} to dependsOn`, t.node.Key)
	}
	w.reportAtEach(faults, author, g)
}

// checkNotDeleted finds the one fault in a reference copy that is ours: a patch
// that deletes what it uses.
func (w *World) checkNotDeleted(from scope, author *resolve.Node, g *group) {
	t := w.find(from, g.use)
	if t.outcome != noAsset {
		return
	}
	if layer := t.deleter(g.kinds, t.id.Key); layer > 0 && t.author(layer).Status == resolve.Selected {
		var faults diag.List
		reportNoAsset(&faults, from, author, g.use, t)
		w.reportAtEach(faults, author, g)
	}
}

func (w *World) reportAtEach(faults diag.List, author *resolve.Node, g *group) {
	for _, d := range faults {
		w.Faults = append(w.Faults, d)
		for _, pos := range g.others {
			d.Place = author.Pkg.At(pos)
			w.Faults = append(w.Faults, d)
		}
	}
}

func reportNoAsset(faults *diag.List, from scope, author *resolve.Node, ref use, t target) {
	at := author.Pkg.At(ref.Pos())
	if layer := t.deleter(ref.kinds, t.id.Key); layer > 0 {
		deleter := t.Layers[layer]
		faults.Add(diag.ReferenceNotFound, at, "%s uses %s, which the patch %s deletes", author.Key, ref.Text(), deleter.Key).
			Fix("move this reference to another asset first, or take the delete out of %s", deleter.Path).Severity = diag.Error
		return
	}
	where := "any key"
	if ref.kinds != nil {
		where = "its " + strings.Join(ref.kinds, " or ")
	}
	d := faults.Add(diag.ReferenceNotFound, at, "%s uses %s, but %s has no %s among %s", author.Key, ref.Text(), t.node.Key, t.id.Key, where).
		Fix("add that asset to %s, or change the reference", t.node.Key)
	bare := !strings.Contains(ref.Text(), "#")
	if bare && t.node == from.node {
		d.Fix("add that asset to %s, or write package#asset for one of another package", t.node.Key)
	}
	if near := t.nearest(ref.kinds, t.id.Key); near != "" {
		d.Suggest(strings.TrimSuffix(ref.Text(), t.id.Key) + near)
	}
	if base := from.Layers[0]; bare && base != nil && base.Role == manifest.Automation {
		d.Severity = diag.Warning // automations name their targets loosely
	}
}

// order puts author after the patches that make its target what it is.
func (w *World) order(faults *diag.List, from scope, author *resolve.Node, ref use, t target) {
	if t.unit == nil {
		return
	}
	h := t.History[t.id]
	if ref.kinds == nil && len(t.Layers) > 1 {
		h.First = t.keys()[t.id.Key]
		h.Added = h.First
	}
	if ref.extends && t.outcome == found {
		l := w.lineageOf(t)
		h.Changed = l.changed
		for _, patch := range l.unordered {
			w.follow(from, patch, ref.Value, "extends %s, which inherits from")
		}
	}
	switch layer := from.layerOf(ref.Value); {
	case t.node == from.node && layer > 0 && h.AddedAfter(layer) > 0:
		later := t.Layers[h.AddedAfter(layer)].Key
		faults.Add(diag.ReferenceNotFound, author.Pkg.At(ref.Pos()), "%s uses %s, which only the later patch %s adds", author.Key, ref.Text(), later).
			Fix("run %s after %s, or move the reference into it", author.Key, later)
	case t.node == from.node:
	case ref.extends && h.Changed > 0:
		w.follow(from, t.author(h.Changed), ref.Value, "extends %s, as set by")
	case h.Added > 0:
		w.follow(from, t.author(h.Added), ref.Value, "uses %s, which is added by")
	}
}

func (w *World) follow(from scope, patch *resolve.Node, ref jsonc.Value, why string) {
	layer := from.layerOf(ref)
	if edge := [2]*resolve.Node{from.author(layer), patch}; patch.Status == resolve.Selected && patch.Base != from.node && !w.followed[edge] {
		w.followed[edge] = true
		w.judging.follows = append(w.judging.follows, follow{layer, patch.Key, ref.Pos(), fmt.Sprintf(why, ref.Text())})
	}
}
