package refs

import (
	"slices"

	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
)

// lacks names the mandatory properties that an asset neither has nor inherits.
func (w *World) lacks(s scope, a manifest.Asset) []string {
	if l := w.derive(s, a); !l.unsure {
		return manifest.Lacks(a.Kind, l.value)
	}
	return nil
}

func (w *World) checkMandatory(s scope) {
	const fix = "give it a value, or extend an asset that has one"
	var reported []manifest.ID
	for _, add := range s.Adds {
		author := s.author(add.Layer)
		if missing := w.lacks(s, manifest.Asset{ID: add.ID, Value: add.After}); missing != nil && isChecked(author) {
			w.Faults.Add(diag.MissingProperty, author.Pkg.At(add.Pos), "%s adds %s without %s", author.Key, add.ID, diag.Join(missing)).Fix(fix)
		}
		reported = append(reported, add.ID)
	}
	slices.SortFunc(reported, manifest.CompareIDs)
	for _, i := range s.incomplete {
		a := s.Assets[i]
		author := s.author(s.History[a.ID].Added)
		if _, done := slices.BinarySearchFunc(reported, a.ID, manifest.CompareIDs); done {
			continue
		}
		pos := manifest.KeyPos(a.Value)
		if by := s.History[a.ID].Changed; by > 0 && s.hadMandatory(a.ID) {
			author = s.author(by)
			pos = entryPos(author.Pkg, a.ID)
		}
		if missing := w.lacks(s, a); missing != nil && isChecked(author) {
			w.Faults.Add(diag.IncompleteAsset, author.Pkg.At(pos), "%s of %s has no %s", a.ID, s.node.Key, diag.Join(missing)).Fix(fix)
		}
	}
}

// hadMandatory reports whether an asset was complete when it was added.
func (s scope) hadMandatory(id manifest.ID) bool {
	if s.History[id].Added > 0 {
		return true
	}
	base := s.Layers[0]
	return manifest.Lacks(id.Kind, base.Assets[base.Index[id]].Value) == nil
}

// entryPos returns where a patch names an asset.
func entryPos(p *manifest.Package, id manifest.ID) jsonc.Pos {
	if i := slices.IndexFunc(p.Assets, func(a manifest.Asset) bool { return a.ID == id }); i >= 0 {
		return manifest.KeyPos(p.Assets[i].Value)
	}
	return p.KeyPos
}
