package refs

import (
	"slices"

	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
	"github.com/reconcile/reconcile/reconcile/internal/resolve"
)

// checkParts requires that the parent of each part is within reach. Among
// parts, dependencies are transitive. A parent that the repository does not
// have is taken to be the platform's.
func (w *World) checkParts() {
	byUID, byID := map[string][]*resolve.Node{}, map[manifest.ID][]*resolve.Node{}
	for _, n := range w.graph.Nodes {
		for _, part := range n.Parts() {
			byUID[part.UID] = append(byUID[part.UID], n)
			if !part.Replaces {
				byID[part.ID] = append(byID[part.ID], n)
			}
		}
	}
	reach := reachability{}
	for _, n := range w.graph.Nodes {
		for _, part := range n.Parts() {
			if part.Parent == nil || part.Replaces || n.Status != resolve.Selected {
				continue
			}
			// Many packages may have a part of one name, so the name decides only where there is no UId.
			owners := byUID[part.Parent.UID]
			if part.Parent.UID == "" {
				owners = byID[manifest.ID{Kind: part.Kind, Key: part.Parent.Key}]
			}
			if len(owners) > 0 && !slices.ContainsFunc(owners, func(owner *resolve.Node) bool { return reach.has(n, owner) }) {
				w.Faults.Add(diag.UndeclaredDependency, part.Parent.At, "%s of %s builds on %s of %s, which is outside its hierarchy", part.Key, n.Key, part.Parent.Key, owners[0].Key).
					Fix("add %s, or a package that depends on it, to the dependencies in %s", owners[0].Key, n.Pkg.Path)
			}
		}
	}
}

// reachability remembers which packages depend on which, directly or not.
type reachability map[[2]*resolve.Node]bool

func (r reachability) has(from, to *resolve.Node) bool {
	pair := [2]*resolve.Node{from, to}
	if known, ok := r[pair]; ok || from == to {
		return known || from == to
	}
	r[pair] = false // ends a cycle, which is reported elsewhere
	r[pair] = slices.ContainsFunc(from.Edges, func(e resolve.Edge) bool { return e.To == to }) ||
		slices.ContainsFunc(from.Edges, func(e resolve.Edge) bool { return r.has(e.To, to) })
	return r[pair]
}
