package resolve

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/policy"
	"github.com/reconcile/reconcile/reconcile/internal/version"
)

// checkPolicy finds names in the policy that match nothing. Under install that
// is an error, because a typo there would read as a removal.
func (g *Graph) checkPolicy() {
	unknown := func(e policy.Entry) bool {
		n := g.byKey[e.Name]
		return (n == nil || n.Status == Missing) && !g.Policy.Provided.Match(e.Name)
	}
	for _, e := range g.Policy.Install.Names {
		if unknown(e) && !g.Policy.Skip.Match(e.Name) {
			g.Faults.Add(diag.MissingPackageDependency, e.At, "install names %s, which is not in the repository", e.Name).
				Fix("commit the package, or take it out of install").Suggest(g.Nearest(e.Name)).
				Missing = []diag.Unmet{{Package: e.Name}}
		}
	}
	for setting, entries := range map[string][]policy.Entry{
		"skip": g.Policy.Skip.Names, "protect": g.Policy.Protect.Names, "pin": slices.Collect(maps.Values(g.Policy.Pin)),
	} {
		for _, e := range entries {
			if unknown(e) {
				g.Faults.Add(diag.UnmatchedPolicy, e.At, "%s names %s, which is not in the repository", setting, e.Name).
					Fix("remove it").Suggest(g.Nearest(e.Name))
			}
		}
	}
	g.Faults = append(g.Faults, g.Policy.CheckKeys(g.knownKeys)...)
}

func (g *Graph) knownKeys(yield func(string) bool) {
	for _, n := range g.Nodes {
		if n.Status != Missing && !yield(n.Key) {
			return
		}
	}
}

func (g *Graph) checkDependencies(n *Node) {
	if n.Status != Selected {
		return
	}
	g.Faults = append(g.Faults, n.Pkg.InstallFaults...)
	var missing []Edge
	for _, e := range n.Edges {
		switch {
		case !e.To.Present():
			if !reportedByChain(n, e.To) {
				missing = append(missing, e)
			}
		case e.To == n.Base: // a patch may repeat its base, with the version that it was written for
		case e.Dep.Range != nil && !e.To.Version.Known() && e.To.Pkg != nil && !e.To.Pkg.Broken:
			g.Faults.Add(diag.UnknownVersion, n.Pkg.At(e.Dep.Pos), "%s needs %s %s, but %[2]s states no version", n.Key, e.To.Key, e.Dep.Range).
				Fix("give %s a version in %s, or drop the range", e.To.Key, e.To.Pkg.Path)
		}
	}
	g.ReportMissing(&g.Faults, n, missing)
	ReportIncompatible(&g.Faults, n)
	if ours, theirs := g.Policy.PlatformVersion, n.Pkg.Platform; ours.Known() && theirs.Known() && version.Compare(theirs, ours) > 0 {
		g.Faults.Add(diag.PlatformVersionMismatch, n.Pkg.At(n.Pkg.PlatformPos), "%s was made on platform %s, and the target runs %s", n.Key, theirs, ours).
			Fix("upgrade the platform and platform_version in reconcile.toml, or export from an older platform")
	}
}

// reportedByChain reports whether checkPatch speaks for an absent dependency.
func reportedByChain(n, absent *Node) bool {
	if absent == n.Base {
		return absent.Status == Missing
	}
	chainEdges := n.Edges[:min(len(n.Edges), 1+len(n.Pkg.RunAfter))] // they come first
	return slices.ContainsFunc(chainEdges, func(e Edge) bool { return e.Kind == RunsAfter && e.To == absent })
}

// ReportIncompatible adds one diagnostic for the dependencies of n that are
// there in the wrong version, if any are.
func ReportIncompatible(faults *diag.List, n *Node) {
	var unmet []diag.Unmet
	var needs []string
	var at diag.Place
	for _, e := range n.Edges {
		if !e.To.Present() || e.InRange() {
			continue
		}
		if unmet == nil {
			at = n.Pkg.At(e.Dep.Pos)
		}
		unmet = append(unmet, diag.Unmet{Package: e.To.Key, Range: e.Dep.Range.String(), Found: e.To.Version.String()})
		needs = append(needs, fmt.Sprintf("%s %s, but it is at %s", e.To.Key, e.Dep.Range, e.To.Version))
	}
	if unmet != nil {
		faults.Add(diag.IncompatiblePackageDependency, at, "%s needs %s", n.Key, strings.Join(needs, "; and ")).
			Fix("widen the range, whose maximum is exclusive, or commit and pin a version inside it").Incompatible = unmet
	}
}
