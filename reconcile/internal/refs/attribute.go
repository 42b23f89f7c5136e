package refs

import (
	"strings"

	"github.com/reconcile/reconcile/reconcile/internal/dawiso"
	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
)

var (
	typeFeatures    = strings.Fields(dawiso.TypeFeatures)
	allTypeFeatures = strings.Fields(dawiso.TypeFeatures + " " + dawiso.StrictTypeFeatures + " " + dawiso.RenderingFeatures)
)

// describe gives the type of an attribute, as far as some features make it up.
func (l *lineage) describe(features []string) string { return dawiso.TypeOf(l.value, l.root, features) }

const discardsValues = "delete the attribute and add it again, which discards its stored values, or add one under a new key"

// retypings are the ways to change an attribute's type, the gravest first.
var retypings = []struct {
	features    []string
	severity    diag.Severity
	aspect, fix string
}{
	{typeFeatures, diag.Error, "type", discardsValues},
	{dawiso.StoredTypeFeatures, diag.Strict, "type", discardsValues},
	{allTypeFeatures, diag.Warning, "rendering", "the stored values stay; make sure that they still read well"},
}

// checkRetypes judges each update by the base as it stood at that patch.
func (w *World) checkRetypes(s scope) {
	for _, c := range s.Retypes {
		author, then := s.author(c.Layer), scope{s.node, &unit{Folded: s.With(c.Ancestors)}}
		if !isChecked(author) {
			continue
		}
		was, now := w.derive(then, manifest.Asset{ID: c.ID, Value: c.Before}), w.derive(then, manifest.Asset{ID: c.ID, Value: c.After})
		if was.lost || now.lost {
			continue
		}
		for _, r := range retypings {
			if was.describe(r.features) != now.describe(r.features) {
				w.Faults.Add(diag.AttributeTypeChanged, author.Pkg.At(c.Pos), "%s changes the %s of the attribute %s from (%s) to (%s)",
					author.Key, r.aspect, c.Key, was.describe(allTypeFeatures), now.describe(allTypeFeatures)).Fix("%s", r.fix).Severity = r.severity
				break
			}
		}
	}
}
