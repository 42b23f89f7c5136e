package explain

import (
	"slices"

	"github.com/reconcile/reconcile/reconcile/api"
	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/policy"
)

// Locate returns where a reviewer should look for a loss: its entry under discard,
// or else the package whose step causes it. File is "" if the source has neither.
func (d Explainer) Locate(l api.Loss) api.Place {
	entry := slices.IndexFunc(d.Policy.Discard, func(e policy.Discard) bool { return e.Name == l.Discard })
	step := d.Set.Graph.Lookup(l.Step)
	switch {
	case l.Declared && entry >= 0:
		return d.place(d.Policy.Discard[entry].At, l.What)
	case step != nil && step.Pkg != nil:
		return d.place(step.Pkg.At(step.Pkg.KeyPos), l.What)
	case l.Declared:
		return d.place(diag.Place{File: policy.FileName}, l.What)
	}
	return api.Place{What: l.What}
}
