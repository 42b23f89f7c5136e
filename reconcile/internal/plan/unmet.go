package plan

import (
	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/resolve"
	"github.com/reconcile/reconcile/reconcile/internal/version"
)

// Unmet finds the provided packages that a step needs and the platform cannot give.
func (p *Plan) Unmet() (faults diag.List) {
	if p.From.Platform == nil {
		return nil
	}
	for _, s := range p.Steps {
		if s.Node == nil || !s.Action.Loads() {
			continue
		}
		for _, e := range s.Node.Edges {
			if e.To.Status != resolve.Provided || e.Kind == resolve.Follows {
				continue
			}
			seen, there := p.From.Platform[e.To.Key]
			has, known := version.Parse(seen.Version)
			switch at := s.Node.Pkg.At(e.Dep.Pos); {
			case !there:
				faults.Add(diag.MissingOnPlatform, at, "%s needs %s, which counts as provided, but the platform does not have it", s.Package, e.To.Key).
					Fix("install it on the platform, or commit it and take it out of provided")
			case known && e.Dep.Range != nil && !e.Dep.Range.Allows(has):
				faults.Add(diag.MissingOnPlatform, at, "%s needs %s %s, but the platform has %s", s.Package, e.To.Key, e.Dep.Range, has).
					Fix("install a version within the range on the platform, or widen the range")
			}
		}
	}
	return faults
}
