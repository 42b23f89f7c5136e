// Package resolve works out which packages to install, and in what order.
package resolve

import (
	"slices"
	"strings"

	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
	"github.com/reconcile/reconcile/reconcile/internal/policy"
	"github.com/reconcile/reconcile/reconcile/internal/version"
)

// Status is where a package stands.
type Status string

// The statuses. The words appear in output.
const (
	Selected   Status = "selected"   // in the install set
	Waiting    Status = "waiting"    // autoInstall, with a dependency unmet
	Unselected Status = "unselected" // nothing asks for it
	Skipped    Status = "skipped"
	Provided   Status = "provided" // on the platform, with or without a copy here
	Missing    Status = "missing"  // depended on, and nowhere
)

// A Node is a package key with what is known of it.
type Node struct {
	Key     string
	Pkg     *manifest.Package // nil if the repository has no copy
	Status  Status
	Version version.Version
	// Edges lead to what must come first.
	Edges []Edge
	// Base is set on a patch. Chain is set on a base: its patches that are
	// selected or provided, in order.
	Base  *Node
	Chain []*Node
	// NeededBy is the package that first pulled this one in, if one did.
	NeededBy *Node
	// WaitingFor lists the unmet dependencies of a waiting package.
	WaitingFor []string
	// Index is the position in Graph.Nodes.
	Index int
}

// Present reports whether the platform will have the package.
func (n *Node) Present() bool { return n.Status == Selected || n.Status == Provided }

// IsPatch reports whether the package is known to be a patch.
func (n *Node) IsPatch() bool { return n.Pkg != nil && n.Pkg.Role == manifest.Patch }

// Owner returns the node whose assets n's key stands for: its base, or itself.
func (n *Node) Owner() *Node {
	if n.Base != nil {
		return n.Base
	}
	return n
}

// Parts returns the assets that the package keeps as files.
func (n *Node) Parts() []manifest.Part {
	if n.Pkg == nil || n.Pkg.Broken {
		return nil
	}
	return n.Pkg.Parts
}

// EdgeKind is why one package comes after another.
type EdgeKind string

// The kinds of edge. The words appear in output.
const (
	DependsOn EdgeKind = "dependsOn"
	Patches   EdgeKind = "patches"
	RunsAfter EdgeKind = "runsAfter"
	// Follows is not written by an author, and pulls nothing in.
	Follows EdgeKind = "follows"
)

// An Edge leads to a package that must come first.
type Edge struct {
	To   *Node
	Kind EdgeKind
	// Dep is what the author wrote. For Follows it has only a position.
	Dep *manifest.Dependency
	// Why explains a Follows edge, in words that lead up to the key of To.
	Why string
}

// A Graph is the packages of a repository, resolved under a policy.
type Graph struct {
	// Nodes are in order of key.
	Nodes  []*Node
	Policy *policy.Policy
	Faults diag.List

	byKey   map[string]*Node
	speller *diag.Speller
}

// Resolve chooses the install set and orders each patch chain. The caller may
// add edges with [Node.Follow] before it calls [Graph.Order].
func Resolve(packages []*manifest.Package, pol *policy.Policy) *Graph {
	g := &Graph{Policy: pol, byKey: make(map[string]*Node, len(packages))}
	g.link(packages)
	g.choose()
	g.checkPolicy()
	for _, n := range g.Nodes {
		if n.Pkg != nil && !n.Pkg.Broken {
			g.checkPatch(n)
			g.checkDependencies(n)
		}
	}
	g.putLastPackagesLast()
	g.buildChains()
	return g
}

// Lookup returns the node for a key, or nil.
func (g *Graph) Lookup(key string) *Node { return g.byKey[key] }

// Nearest suggests a known key for a mistyped one, or returns "".
func (g *Graph) Nearest(key string) string {
	return g.nearest(key, func(*Node) bool { return true })
}

// NearestDependency suggests a package that n could depend on.
func (g *Graph) NearestDependency(n *Node, key string) string {
	return g.nearest(key, func(other *Node) bool { return !other.needs(n, map[*Node]bool{}) })
}

// needs reports whether n is goal, or must come after it.
func (n *Node) needs(goal *Node, seen map[*Node]bool) bool {
	seen[n] = true
	return n == goal || slices.ContainsFunc(n.Edges, func(e Edge) bool { return !seen[e.To] && e.To.needs(goal, seen) })
}

func (g *Graph) nearest(key string, possible func(*Node) bool) string {
	if g.speller == nil {
		var keys []string
		for _, n := range g.Nodes {
			if n.Status != Missing {
				keys = append(keys, n.Key)
			}
		}
		g.speller = diag.NewSpeller(keys)
	}
	return g.speller.NearestPossible(key, func(key string) bool { return possible(g.byKey[key]) })
}

func (g *Graph) link(packages []*manifest.Package) {
	byUID := map[string]*Node{}
	nodes := make([]Node, len(packages))
	for i, p := range packages {
		n := &nodes[i]
		*n = Node{Key: p.Key, Pkg: p, Status: Unselected, Version: p.Version}
		if g.Policy.Reference.Match(p.Path) {
			g.provide(n)
		} else if g.Policy.Skip.Match(p.Key) {
			n.Status = Skipped
		}
		g.add(n)
		if p.UID != "" {
			byUID[p.UID] = n
		}
	}
	for _, e := range g.Policy.Provided.Names {
		g.target(&manifest.Dependency{Key: e.Name}, nil)
	}
	for i, p := range packages {
		n := &nodes[i]
		edge := func(kind EdgeKind, d *manifest.Dependency) {
			n.Edges = append(n.Edges, Edge{To: g.target(d, byUID), Kind: kind, Dep: d})
		}
		if p.Base.Key != "" {
			edge(Patches, &p.Base)
			n.Base = n.Edges[0].To
		}
		for i := range p.RunAfter {
			edge(RunsAfter, &p.RunAfter[i])
		}
		for i := range p.Deps {
			edge(DependsOn, &p.Deps[i])
		}
		n.sortRunAfter()
	}
	slices.SortFunc(g.Nodes, func(a, b *Node) int { return strings.Compare(a.Key, b.Key) })
	for i, n := range g.Nodes {
		n.Index = i
	}
}

func (g *Graph) add(n *Node) {
	g.byKey[n.Key] = n
	g.Nodes = append(g.Nodes, n)
}

func (g *Graph) provide(n *Node) {
	n.Status = Provided
	if e, _ := g.Policy.Provided.Find(n.Key); !n.Version.Known() {
		n.Version = e.Version
	}
}

// target returns the node that a dependency names, adding one if it must.
func (g *Graph) target(d *manifest.Dependency, byUID map[string]*Node) *Node {
	if n := byUID[d.UID]; n != nil {
		return n
	}
	n := g.byKey[d.Key]
	if n == nil {
		n = &Node{Key: d.Key, Status: Missing}
		g.add(n)
	}
	if n.Status == Missing && (d.Builtin || g.Policy.Provided.Match(d.Key)) {
		g.provide(n)
	}
	return n
}
