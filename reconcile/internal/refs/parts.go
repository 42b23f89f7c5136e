package refs

import (
	"path"
	"slices"

	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
	"github.com/reconcile/reconcile/reconcile/internal/resolve"
)

// An ownedPart is a part with the package that has it.
type ownedPart struct {
	*manifest.Part
	owner *resolve.Node
}

func (p ownedPart) file() string { return path.Join(p.owner.Pkg.Dir, p.File) }

// A partIndex finds the parts of the whole repository.
type partIndex struct {
	byUID map[string][]ownedPart
	byID  map[manifest.ID][]ownedPart // without those that replace another
}

func (w *World) ownedParts(yield func(ownedPart) bool) {
	for _, n := range w.graph.Nodes {
		parts := n.Parts()
		for i := range parts {
			if !yield(ownedPart{&parts[i], n}) {
				return
			}
		}
	}
}

// checkParts requires of the parts that are installed that each has a UId of
// its own, and its parent within reach.
func (w *World) checkParts() {
	index := partIndex{map[string][]ownedPart{}, map[manifest.ID][]ownedPart{}}
	for part := range w.ownedParts {
		if part.UID != "" {
			index.byUID[part.UID] = append(index.byUID[part.UID], part)
		}
		if !part.Replaces {
			index.byID[part.ID] = append(index.byID[part.ID], part)
		}
	}
	reach := reachability{}
	for part := range w.ownedParts {
		if part.owner.Status == resolve.Selected {
			w.checkUID(part, index.byUID[part.UID])
			w.checkParent(part, index, reach)
		}
	}
}

// checkUID reports part unless it is the first holder of its UId. The platform's
// come first, and packages that never meet on a site may share one.
func (w *World) checkUID(part ownedPart, holders []ownedPart) {
	for _, status := range []resolve.Status{resolve.Provided, resolve.Selected} {
		i := slices.IndexFunc(holders, func(p ownedPart) bool { return p.owner.Status == status })
		if i < 0 {
			continue
		}
		if first := holders[i]; first != part {
			at := diag.Place{Package: part.owner.Key, File: part.file(), Line: part.UIDPos.Line, Column: part.UIDPos.Column}
			w.Faults.Add(diag.DuplicateSchema, at, "%s of %s has the same UId as %s of %s, in %s", part.Key, part.owner.Key, first.Key, first.owner.Key, first.file()).
				Fix("if the schema was moved or renamed, delete the old folder; if it was copied, make the copy in Creatio, which gives it a new UId")
		}
		return
	}
}

// checkParent takes dependencies as transitive, and a parent that the repository
// does not have for the platform's.
func (w *World) checkParent(part ownedPart, index partIndex, reach reachability) {
	if part.Parent == nil || part.Replaces {
		return
	}
	// Many packages may have a part of one name, so the name decides only where there is no UId.
	parents := index.byUID[part.Parent.UID]
	if part.Parent.UID == "" {
		parents = index.byID[manifest.ID{Kind: part.Kind, Key: part.Parent.Key}]
	}
	n := part.owner
	inReach := func(parent ownedPart) bool {
		return reach.has(n, parent.owner) || parent.owner.Status == resolve.Provided && reach.has(n, unseen)
	}
	if len(parents) > 0 && !slices.ContainsFunc(parents, inReach) {
		owner := parents[0].owner
		w.Faults.Add(diag.UndeclaredDependency, part.Parent.At, "%s of %s builds on %s of %s, which is outside its hierarchy", part.Key, n.Key, part.Parent.Key, owner.Key).
			Fix("add %s, or a package that depends on it, to the dependencies in %s", owner.Key, n.Pkg.Path)
	}
}

// unseen stands for the dependencies of a package of which there is no copy to
// read. They may be any of the platform's packages.
var unseen = new(resolve.Node)

// reachability remembers which packages depend on which, directly or not.
type reachability map[[2]*resolve.Node]bool

func (r reachability) has(from, to *resolve.Node) bool {
	if to == unseen && (from.Pkg == nil || from.Pkg.Broken) {
		return true
	}
	pair := [2]*resolve.Node{from, to}
	if known, ok := r[pair]; ok || from == to {
		return known || from == to
	}
	r[pair] = false // ends a cycle, which is reported elsewhere
	r[pair] = slices.ContainsFunc(from.Edges, func(e resolve.Edge) bool { return e.To == to }) ||
		slices.ContainsFunc(from.Edges, func(e resolve.Edge) bool { return r.has(e.To, to) })
	return r[pair]
}
