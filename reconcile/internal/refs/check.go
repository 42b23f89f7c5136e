package refs

import (
	"fmt"
	"slices"
	"strings"

	"github.com/reconcile/reconcile/reconcile/internal/dawiso"
	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
	"github.com/reconcile/reconcile/reconcile/internal/resolve"
)

// isChecked reports whether the faults of a base or patch are reported. What is
// outside the install set is not ours to fix, or not in use.
func isChecked(n *resolve.Node) bool { return n.Status == resolve.Selected && !n.Pkg.Broken }

// check reports the faults of one base and its chain.
func (w *World) check(s scope) {
	for _, g := range s.open {
		switch author := s.author(s.layerOf(g.Value)); {
		case isChecked(author):
			w.reportAtEach(w.checkUse(s, author, g.use), s, author, g)
		case author.Status == resolve.Provided:
			w.reportAtEach(w.checkNotDeleted(s, author, g.use), s, author, g)
		}
	}
	for layer, parents := range s.parents {
		if author := s.author(layer); author.Status == resolve.Selected {
			w.judging.inherits[layer] = w.digestParents(s, parents)
		}
	}
	w.checkSize(s)
	w.checkRetypes(s)
	// The model's rules build each heir in full, so they wait for its size to be known.
	isOurs := isChecked(s.node) || slices.ContainsFunc(s.node.Chain, isChecked)
	if isOurs && !w.oversize[s.node] {
		w.judging.faults = s.report.Finish(s.Folded, view{w, s})
	}
}

func (w *World) reportAtEach(faults diag.List, s scope, author *resolve.Node, g group) {
	for _, d := range faults {
		for _, pos := range s.placesOf(g) {
			d.Place = author.Pkg.At(pos)
			w.Faults = append(w.Faults, d)
		}
	}
}

// loosely returns a use as it would be if the tables did not know its property.
func loosely(ref use) use { return use{Value: ref.Value, Reference: dawiso.Loose} }

// isAlsoLoose reports whether an advisory use names a package, which makes it a
// loose use like any other string that does.
func isAlsoLoose(ref use) bool { return ref.Advisory != "" && strings.Contains(ref.Text(), "#") }

// inTwoReadings judges a use. A loose reading comes first, because it weighs more.
func inTwoReadings(ref use, judge func(use) diag.List) diag.List {
	if ref.Advisory == "" {
		return judge(ref)
	}
	if isAlsoLoose(ref) {
		if faults := judge(loosely(ref)); faults != nil {
			return faults
		}
	}
	faults := judge(ref)
	for i := range faults {
		if faults[i].Severity != diag.Warning {
			faults[i].Severity = ref.Advisory
		}
	}
	return faults
}

// checkUse returns the faults of a use, without their place.
func (w *World) checkUse(from scope, author *resolve.Node, ref use) diag.List {
	return inTwoReadings(ref, func(ref use) (faults diag.List) {
		t := w.find(from, ref)
		switch t.outcome {
		case notReference:
			return nil
		case noPackage:
			key, _, _ := strings.Cut(ref.Text(), "#")
			faults.Add(diag.ReferenceNotFound, diag.Place{}, "%s uses %s, but there is no package %s", author.Key, ref.Text(), key).
				Fix("commit that package or list it under provided, and add it to dependsOn").Suggest(w.nearestPackage(author, key))
		case noAsset:
			reportNoAsset(&faults, from, author, ref, t)
		case ambiguous:
			faults.Add(diag.AmbiguousReference, diag.Place{}, "%s uses %s, which can mean %s or %s", author.Key, ref.Text(), t, t.rival).
				Fix(writeTheHash)
		case found, unchecked:
			w.order(&faults, from, author, ref, t)
			reportDoubt(&faults, author, ref, t)
			reportHidden(&faults, author, ref, t)
		}
		if t.node != nil && !w.declares(author, t.node) {
			reportUndeclared(&faults, author, ref, t)
		}
		return faults
	})
}

// nearestPackage suggests a package whose assets author could use.
func (w *World) nearestPackage(author *resolve.Node, key string) string {
	if diag.Nearest(key, []string{author.Owner().Key}) != "" {
		return author.Owner().Key
	}
	return w.graph.NearestDependency(author, key)
}

// checkNotDeleted finds the one fault in a reference copy that is ours: a patch
// that deletes what it uses.
func (w *World) checkNotDeleted(from scope, author *resolve.Node, ref use) diag.List {
	return inTwoReadings(ref, func(ref use) (faults diag.List) {
		t := w.find(from, ref)
		if t.outcome != noAsset {
			return nil
		}
		if layer := t.deleter(ref.Kinds, t.id.Key); layer > 0 && t.author(layer).Status == resolve.Selected {
			reportNoAsset(&faults, from, author, ref, t)
		}
		return faults
	})
}

// order puts author after the patches that make its target what it is.
func (w *World) order(faults *diag.List, from scope, author *resolve.Node, ref use, t target) {
	if t.unit == nil {
		return
	}
	h := t.History[t.id]
	if ref.Kinds == nil && len(t.Layers) > 1 {
		h.First = t.keys()[t.id.Key]
		h.Added = h.First
	}
	if ref.Extends && t.outcome == found {
		l := w.lineageOf(t)
		h.Changed = l.changed
		for _, patch := range l.unordered {
			w.follow(from, patch, ref.Value, "extends %s, which inherits from")
		}
	}
	switch layer := from.layerOf(ref.Value); {
	case t.node == from.node && layer > 0 && h.AddedAfter(layer) > 0:
		later := t.Layers[h.AddedAfter(layer)].Key
		faults.Add(diag.ReferenceNotFound, diag.Place{}, "%s uses %s, which only the later patch %s adds", author.Key, ref.Text(), later).
			Fix("run %s after %s, or move the reference into it", author.Key, later)
	case t.node == from.node, ref.Advisory != "":
	case ref.Extends && h.Changed > 0:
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
