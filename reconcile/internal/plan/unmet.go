package plan

import (
	"fmt"
	"strings"

	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
	"github.com/reconcile/reconcile/reconcile/internal/resolve"
	"github.com/reconcile/reconcile/reconcile/internal/version"
)

// Unmet finds the steps that the platform's list rules out: for lack of a provided
// package, or because another package has the key.
func (p *Plan) Unmet() (faults diag.List) {
	if p.From.Platform == nil {
		return nil
	}
	for _, s := range p.Steps {
		if s.Node == nil || !s.Action.Loads() {
			continue
		}
		if p.HasNamesake(s.Node) {
			p.reportNamesake(&faults, s.Node).Severity = diag.Error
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

// warnOfNamesakes finds the installed packages, with no step, whose place another has taken.
func (p *Plan) warnOfNamesakes() {
	for _, n := range p.Order {
		if !p.Changes(n.Key) && p.HasNamesake(n) {
			p.reportNamesake(&p.Warnings, n).Severity = diag.Warning
		}
	}
}

const namesakeFix = "rename the commit's package, or delete the platform's; if they are one package, replace the commit's files with the platform's"

func (p *Plan) describeNamesake(n *resolve.Node) string {
	theirs := strings.Join(p.From.Platform[n.Key].UIDs, " and ")
	return fmt.Sprintf("the platform has another package under the name %s: its %s is %s, and the commit's is %s", n.Key, manifest.UIDName, theirs, n.Pkg.UID)
}

func (p *Plan) reportNamesake(faults *diag.List, n *resolve.Node) *diag.Diagnostic {
	return faults.Add(diag.AlreadyOnPlatform, n.Pkg.At(n.Pkg.KeyPos), "%s", p.describeNamesake(n)).Fix("%s", namesakeFix)
}
