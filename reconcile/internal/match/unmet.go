package match

import (
	"fmt"
	"strings"

	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
	"github.com/reconcile/reconcile/reconcile/internal/resolve"
	"github.com/reconcile/reconcile/reconcile/internal/version"
)

// Unmet says why the platform's list rules out sending a package: for lack of a provided
// package, or because another package has the key.
func (m *Match) Unmet(n *resolve.Node) (faults diag.List) {
	if m.From.Platform == nil {
		return nil
	}
	if m.HasNamesake(n) {
		m.ReportNamesake(&faults, n).Severity = diag.Error
	}
	for _, e := range n.Edges {
		if e.To.Status != resolve.Provided || e.Kind == resolve.Follows {
			continue
		}
		seen, there := m.From.Platform[e.To.Key]
		has, known := version.Parse(seen.Version)
		switch at := n.Pkg.At(e.Dep.Pos); {
		case !there:
			faults.Add(diag.MissingOnPlatform, at, "%s needs %s, which counts as provided, but the platform does not have it", n.Key, e.To.Key).
				Fix("install it on the platform, or commit it and take it out of provided")
		case known && e.Dep.Range != nil && !e.Dep.Range.Allows(has):
			faults.Add(diag.MissingOnPlatform, at, "%s needs %s %s, but the platform has %s", n.Key, e.To.Key, e.Dep.Range, has).
				Fix("install a version within the range on the platform, or widen the range")
		}
	}
	return faults
}

// NamesakeFix is the way out where the platform has another package under a key.
const NamesakeFix = "rename the commit's package, or delete the platform's; if they are one package, replace the commit's files with the platform's"

// DescribeNamesake gives the UIDs of both packages.
func (m *Match) DescribeNamesake(n *resolve.Node) string {
	theirs := strings.Join(m.From.Platform[n.Key].UIDs, " and ")
	return fmt.Sprintf("the platform has another package under the name %s: its %s is %s, and the commit's is %s", n.Key, manifest.UIDName, theirs, n.Pkg.UID)
}

// ReportNamesake adds that to faults.
func (m *Match) ReportNamesake(faults *diag.List, n *resolve.Node) *diag.Diagnostic {
	return faults.Add(diag.AlreadyOnPlatform, n.Pkg.At(n.Pkg.KeyPos), "%s", m.DescribeNamesake(n)).Fix("%s", NamesakeFix)
}
