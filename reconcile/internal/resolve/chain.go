package resolve

import (
	"slices"

	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
)

// sortRunAfter makes a plain dependency of each package that a patch runs after
// and that is no patch, as long as runAfter also places the patch in its chain.
func (n *Node) sortRunAfter() {
	isOutside := func(e Edge) bool {
		return e.Kind == RunsAfter && e.To != n.Base && e.To.Pkg != nil && !e.To.Pkg.Broken && !e.To.IsPatch()
	}
	if !slices.ContainsFunc(n.Edges, func(e Edge) bool { return e.Kind == RunsAfter && !isOutside(e) }) {
		return
	}
	for i, e := range n.Edges {
		if isOutside(e) {
			n.Edges[i].Kind = DependsOn
		}
	}
}

// nearestBase suggests a package that the patch n could have meant as its base.
func (g *Graph) nearestBase(n *Node) string {
	return g.nearest(n.Base.Key, func(base *Node) bool {
		return !base.IsPatch() && (base.Pkg == nil || base.Pkg.Patchable()) && !base.needs(n, map[*Node]bool{})
	})
}

// nearestLink suggests a member of n's chain that n could run after.
func (g *Graph) nearestLink(n *Node, key string) string {
	return g.nearest(key, func(link *Node) bool { return link.Owner() == n.Base && !link.needs(n, map[*Node]bool{}) })
}

func (g *Graph) checkPatch(n *Node) {
	if n.Base == nil || n.Status == Skipped || n.Status == Provided {
		return
	}
	at := n.Pkg.At(n.Pkg.Base.Pos)
	switch {
	case n.Base.Status == Missing:
		g.Faults.Add(diag.BasePackageMissing, at, "%s patches %s, which is not in the repository", n.Key, n.Base.Key).
			Fix("remove the patch along with its base, or if the platform has the base, %s", g.provideHint([]string{n.Base.Key})).
			Suggest(g.nearestBase(n))
	case n.Base.IsPatch():
		g.Faults.Add(diag.PatchChainBroken, at, "the base of %s is %s, which is itself a patch", n.Key, n.Base.Key).
			Fix("set basePackageKey to the package that is patched, and name %s under runAfter", n.Base.Key)
	case n.Base.Pkg != nil && !n.Base.Pkg.Patchable():
		g.Faults.Add(diag.PatchChainBroken, at, "the base of %s is %s, whose format has no patches", n.Key, n.Base.Key).
			Fix("change %s itself", n.Base.Key)
	default:
		for _, e := range n.Edges {
			if e.Kind == RunsAfter && e.To != n.Base {
				g.checkRunAfter(n, e)
			}
		}
	}
}

func (g *Graph) checkRunAfter(n *Node, e Edge) {
	report := func(what string) *diag.Diagnostic {
		return g.Faults.Add(diag.PatchChainBroken, n.Pkg.At(e.Dep.Pos), "%s runs after %s, which is %s", n.Key, e.To.Key, what).
			Fix("set runAfter to %s, or to the patch of it that comes just before", n.Base.Key)
	}
	switch to := e.To; {
	case to.Status == Missing:
		report("not in the repository").Suggest(g.nearestLink(n, to.Key))
	case to.Pkg == nil || to.Pkg.Broken:
	case to.Base != n.Base:
		report("not a patch of " + n.Base.Key)
	case to.Status == Skipped && n.Status == Selected:
		report("skipped").Fix("skip %s too, or change its runAfter", n.Key)
	}
}

// buildChains orders the patches of each base.
func (g *Graph) buildChains() {
	// Whatever is not our patch goes first, so that it holds none back, and
	// patches with no order between them come out by key.
	order, stuck := g.sort(func(n *Node) int {
		if n.IsPatch() && n.Status == Selected {
			return 1
		}
		return 0
	}, func(*Node) bool { return true })
	hasBroken := map[*Node]bool{} // such a chain may have links that we cannot see
	for _, n := range g.Nodes {
		if n.Base != nil && n.Pkg.Broken {
			hasBroken[n.Base] = true
		}
	}
	place := make([]int, len(g.Nodes))
	for i, n := range slices.Concat(order, stuck) {
		place[n.Index] = i
		if n.Base == nil || !n.Present() || n.Base.IsPatch() {
			continue
		}
		if chain := n.Base.Chain; len(chain) > 0 && i < len(order) {
			g.checkOrdered(chain[len(chain)-1], n, place, hasBroken[n.Base])
		}
		n.Base.Chain = append(n.Base.Chain, n)
	}
}

// checkOrdered requires that a patch comes after the one before it for a
// reason. A provided patch is on the platform already, which is reason enough.
func (g *Graph) checkOrdered(before, n *Node, place []int, unsure bool) {
	if before.Status == Provided || n.Status == Provided || reaches(n, before, place, map[*Node]bool{}) {
		return
	}
	n.Follow(before, jsonc.Pos{}, "goes by key after")
	if n.Pkg.Broken || unsure {
		return
	}
	g.Faults.Add(diag.PatchOrderConflict, n.Pkg.At(n.Pkg.RunAfter[0].Pos), "%s and %s both patch %s, with no order between them", before.Key, n.Key, n.Base.Key).
		Fix("set the runAfter of one to the other: %q here, or %q in %s", before.Key, n.Key, before.Pkg.Path)
}

// reaches searches for a path, leaving out what is placed before the goal.
func reaches(from, goal *Node, place []int, seen map[*Node]bool) bool {
	seen[from] = true
	return from == goal || slices.ContainsFunc(from.Edges, func(e Edge) bool {
		return place[e.To.Index] >= place[goal.Index] && !seen[e.To] && reaches(e.To, goal, place, seen)
	})
}
