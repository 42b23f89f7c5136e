package topo

import "slices"

// An Edge says that First must come before Then.
type Edge struct{ First, Then int }

// Admit adds edges to a graph that has no cycle, in order, less each that would
// close one. It reports which were added.
func (g Graph) Admit(edges []Edge) (admitted []bool) {
	trial := make(Graph, len(g))
	for n := range g {
		trial[n] = slices.Clone(g[n])
	}
	for _, e := range edges {
		trial[e.Then] = append(trial[e.Then], e.First)
	}
	// Only an edge within a tangle can be part of a cycle.
	component := trial.components()
	for _, e := range edges {
		ok := component[e.First] != component[e.Then] || !g.follows(e.First, e.Then, component)
		if ok {
			g[e.Then] = append(g[e.Then], e.First)
		}
		admitted = append(admitted, ok)
	}
	return admitted
}

// follows reports whether n is, or must come after, another node of its component.
func (g Graph) follows(n, earlier int, component []int) bool {
	seen := map[int]bool{n: true}
	for queue := []int{n}; len(queue) > 0 && !seen[earlier]; queue = queue[1:] {
		for _, m := range g[queue[0]] {
			if !seen[m] && component[m] == component[n] {
				seen[m] = true
				queue = append(queue, m)
			}
		}
	}
	return seen[earlier]
}
