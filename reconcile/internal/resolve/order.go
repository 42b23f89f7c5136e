package resolve

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
	"github.com/reconcile/reconcile/reconcile/internal/topo"
)

// Follow orders n after another package, because of what n has at pos.
func (n *Node) Follow(before *Node, pos jsonc.Pos, why string) {
	n.Edges = append(n.Edges, Edge{To: before, Kind: Follows, Dep: &manifest.Dependency{Key: before.Key, Pos: pos}, Why: why})
}

func (g *Graph) putLastPackagesLast() {
	for _, last := range g.Nodes {
		if last.Status != Selected || !last.Pkg.Last {
			continue
		}
		above := g.Dependents(last)
		for _, n := range g.Nodes {
			if n.Status == Selected && n.Pkg.Family == last.Pkg.Family && !above[n.Index] {
				last.Follow(n, jsonc.Pos{}, "always comes after")
			}
		}
	}
}

// Dependents marks, by index, n and every package that declares a dependency
// on it, directly or through others.
func (g *Graph) Dependents(n *Node) []bool {
	users := make([][]*Node, len(g.Nodes))
	for _, user := range g.Nodes {
		for _, e := range user.Edges {
			if e.Kind != Follows {
				users[e.To.Index] = append(users[e.To.Index], user)
			}
		}
	}
	marked := make([]bool, len(g.Nodes))
	for queue := []*Node{n}; len(queue) > 0; queue = queue[1:] {
		if i := queue[0].Index; !marked[i] {
			marked[i] = true
			queue = append(queue, users[i]...)
		}
	}
	return marked
}

// Rank says which go first among packages that are ready: patches, then
// autoInstall packages, then the rest.
func Rank(patch, autoInstall bool) int {
	switch {
	case patch:
		return 0
	case autoInstall:
		return 1
	}
	return 2
}

// Order returns the install set, dependencies first, and reports the cycles of
// the whole repository. Packages that a cycle holds up come last.
func (g *Graph) Order() []*Node {
	order, stuck := g.sortSelected()
	for _, loop := range edgesAmong(g.Nodes, len(g.Nodes)).Cycles() {
		g.reportCycle(loop)
	}
	return append(order, stuck...)
}

// OrderWith orders the install set so that the first of each pair also follows
// the second, and reports whether that can be done.
func (g *Graph) OrderWith(pairs [][2]*Node) ([]*Node, bool) {
	order, stuck := g.sortSelected(pairs...)
	return order, len(stuck) == 0
}

func (g *Graph) sortSelected(extra ...[2]*Node) (order, stuck []*Node) {
	return g.sort(func(n *Node) int { return Rank(n.IsPatch(), n.Pkg.AutoInstall) }, func(n *Node) bool { return n.Status == Selected }, extra...)
}

// sort orders the wanted nodes by their edges, then by rank, then by key.
func (g *Graph) sort(rank func(*Node) int, wanted func(*Node) bool, extra ...[2]*Node) (order, stuck []*Node) {
	var ranks [3][]*Node
	for _, n := range g.Nodes {
		if wanted(n) {
			ranks[rank(n)] = append(ranks[rank(n)], n)
		}
	}
	nodes := slices.Concat(ranks[:]...)
	pick := func(numbers []int) []*Node {
		picked := make([]*Node, len(numbers))
		for i, number := range numbers {
			picked[i] = nodes[number]
		}
		return picked
	}
	sorted, left := edgesAmong(nodes, len(g.Nodes), extra...).Sort()
	return pick(sorted), pick(left)
}

// edgesAmong numbers nodes by their position, and drops edges that leave them.
func edgesAmong(nodes []*Node, total int, extra ...[2]*Node) topo.Graph {
	number := slices.Repeat([]int{-1}, total)
	for i, n := range nodes {
		number[n.Index] = i
	}
	graph := make(topo.Graph, len(nodes))
	for i, n := range nodes {
		graph[i] = make([]int, 0, len(n.Edges))
		for _, e := range n.Edges {
			if to := number[e.To.Index]; to >= 0 {
				graph[i] = append(graph[i], to)
			}
		}
	}
	for _, pair := range extra {
		from := number[pair[0].Index]
		graph[from] = append(graph[from], number[pair[1].Index])
	}
	return graph
}

func (g *Graph) reportCycle(loop []int) {
	var keys, hidden []string
	var at diag.Place
	for i, index := range loop {
		n, next := g.Nodes[index], g.Nodes[loop[(i+1)%len(loop)]]
		e := n.Edges[slices.IndexFunc(n.Edges, func(e Edge) bool { return e.To == next })]
		if keys = append(keys, n.Key); i == 0 {
			at = n.Pkg.At(cmp.Or(e.Dep.Pos, n.Pkg.KeyPos))
		}
		if e.Kind == Follows {
			hidden = append(hidden, fmt.Sprintf("%s %s %s; ", n.Key, e.Why, next.Key))
		}
	}
	g.Faults.Add(diag.DependencyCycle, at, "packages depend on each other in a loop: %s", diag.Loop(keys)).
		Fix("%sdrop one of these dependencies, or move what they share into a package of its own", strings.Join(hidden, ""))
}
