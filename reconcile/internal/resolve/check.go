package resolve

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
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
}

func (g *Graph) checkDependencies(n *Node) {
	if n.Status != Selected {
		return
	}
	var missing []Edge
	for _, e := range n.Edges {
		switch {
		case !e.To.Present():
			if !reportedByChain(n, e.To) {
				missing = append(missing, e)
			}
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

// ReportMissing adds one diagnostic for the edges of n that lead nowhere, if any do.
func (g *Graph) ReportMissing(faults *diag.List, n *Node, edges []Edge) {
	if len(edges) == 0 {
		return
	}
	var unmet []diag.Unmet
	var names, absent, skipped []string
	nearest, seen := "", map[*Node]bool{}
	for _, e := range edges {
		if seen[e.To] {
			continue
		}
		seen[e.To] = true
		u := diag.Unmet{Package: e.To.Key}
		if r := e.Dep.Range; r != nil {
			u.MinVersion = r.Min.String() + r.Exact.String()
		}
		if unmet, names = append(unmet, u), append(names, u.Package); e.To.Status == Skipped {
			skipped = append(skipped, u.Package)
		} else if absent = append(absent, u.Package); nearest == "" {
			nearest = g.Nearest(u.Package)
		}
	}
	var causes, fixes []string
	if len(absent) > 0 {
		causes = append(causes, "not in the repository")
		fixes = append(fixes, "commit what is missing, or if the platform has it, "+g.provideHint(absent))
	}
	if len(skipped) > 0 {
		causes = append(causes, "skipped")
		fixes = append(fixes, fmt.Sprintf("take %s out of skip, or skip %s too", diag.Join(skipped), n.Key))
	}
	verb := "is"
	if len(names) > 1 {
		verb = "are"
	}
	faults.Add(diag.MissingPackageDependency, n.Pkg.At(edges[0].Dep.Pos), "%s depends on %s, which %s %s", n.Key, diag.Join(names), verb, strings.Join(causes, " or ")).
		Fix("%s", strings.Join(fixes, "; ")).Suggest(nearest).Missing = unmet
}

// provideHint gives the line that would make keys provided.
func (g *Graph) provideHint(keys []string) string {
	const mostToRepeat = 12
	format := "add to provided in reconcile.toml: %s"
	if have := g.Policy.Provided.All; len(have) <= mostToRepeat {
		format, keys = "set in reconcile.toml: provided = [%s]", slices.Concat(have, keys)
	}
	quoted := make([]string, len(keys))
	for i, key := range keys {
		quoted[i] = strconv.Quote(key)
	}
	return fmt.Sprintf(format, strings.Join(quoted, ", "))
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
