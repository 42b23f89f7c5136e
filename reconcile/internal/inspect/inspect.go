// Package inspect holds the assets of a folded base to the model of package
// dawiso, and finds the strings in them that name other assets.
//
// Most of that needs no other package, and is done by [Base] in one walk of each
// asset. What waits for inheritance or for a reference is left to [Report.Finish].
package inspect

import (
	"slices"

	"github.com/reconcile/reconcile/reconcile/internal/dawiso"
	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
	"github.com/reconcile/reconcile/reconcile/internal/patch"
)

// Options turn on what is too costly to find only to be dropped.
type Options struct{ AssignedNotShown bool }

// A Report is what a base shows by itself. Each fault is placed in the base or
// patch that should be edited, whether or not that is ours to edit.
type Report struct {
	Faults diag.List
	Claims []Claim

	options Options
	// incomplete are the assets that lack a mandatory property of their own, and
	// waiting those whose rules need other packages. Both are indexes.
	incomplete, waiting []int
}

// A Claim is an asset's hold on a feature or setting that only one may have.
type Claim struct {
	Key   string
	Asset string
	At    diag.Place
}

// A World follows names from one base into the others.
type World interface {
	// Inherited returns an asset of the base with what it inherits. It returns
	// false if that is not all known.
	Inherited(a manifest.Asset) (jsonc.Value, bool)
	// Follow returns the asset that a use names, with what it inherits, and the key
	// of its base. It returns false unless all of it is known.
	Follow(u Use) (asset jsonc.Value, base string, ok bool)
}

var settingsID = manifest.ID{Kind: "settings"}

// EachUse calls visit for each use in a base, with the asset that it is in.
func EachUse(f *patch.Folded, visit func(in manifest.ID, u Use)) {
	eachAsset(f, func(_ int, a manifest.Asset, k kind) {
		(&walker{visit: func(u Use) { visit(a.ID, u) }}).asset(a.Value, k)
	})
}

// eachAsset visits the assets by index, and the settings of the header as -1.
func eachAsset(f *patch.Folded, visit func(int, manifest.Asset, kind)) {
	if base := f.Layers[0]; base != nil && base.Settings.Exists() {
		visit(-1, manifest.Asset{ID: settingsID, Value: base.Settings}, kind{form: dawiso.HeaderSettings(), extends: dawiso.Extends(settingsID.Kind)})
	}
	var k kind
	for i, a := range f.Assets {
		if i == 0 || a.Kind != f.Assets[i-1].Kind {
			k = kindOf(a.ID)
		}
		visit(i, a, k)
	}
}

// Base checks all that needs no other package, and calls visit for each use.
func Base(f *patch.Folded, options Options, visit func(Use)) Report {
	c := newChecker(f, options)
	defer c.release()
	w, r := &walker{visit: visit, check: c}, Report{options: options}
	eachAsset(f, func(i int, a manifest.Asset, k kind) {
		c.start(a)
		isHeir := w.asset(a.Value, k)
		c.applyNoteRules()
		if a.IsWholeKind() || f.IsSketch(a.Value) {
			return
		}
		if c.lacksMandatory {
			r.incomplete = append(r.incomplete, i)
		}
		switch {
		case !anyConcerns(k.rules, a.Value):
		case isHeir || anyIsLinked(k.rules):
			r.waiting = append(r.waiting, i)
		default:
			c.apply(k.rules)
		}
	})
	r.Faults, r.Claims = c.found(), c.claims
	return r
}

// Finish returns the faults that only show with the other packages in view.
func (r *Report) Finish(f *patch.Folded, world World) diag.List {
	if len(r.incomplete)+len(r.waiting)+len(f.Adds) == 0 {
		return nil
	}
	c := newChecker(f, r.options)
	defer c.release()
	c.world = world
	c.checkMandatory(r.incomplete)
	whole := map[string][]manifest.Asset{}
	for _, i := range r.waiting {
		a := f.Assets[i]
		if v, ok := world.Inherited(a); ok {
			a.Value = v
			whole[a.Kind] = append(whole[a.Kind], a)
			c.start(a)
			c.notes = c.withShared(c.notesOf(a))
			c.apply(rules[a.Kind])
		}
	}
	c.applyBaseRules(whole)
	return c.found()
}

// found returns the faults, but for those that lie wholly in what was inherited
// from another package.
func (c *checker) found() diag.List {
	return slices.DeleteFunc(c.faults, func(d diag.Diagnostic) bool { return d.Place == diag.Place{} })
}
