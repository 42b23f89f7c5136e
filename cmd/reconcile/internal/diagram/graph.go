package diagram

import (
	"slices"
	"strings"

	"github.com/reconcile/reconcile/reconcile"
)

// A link is an edge seen from one end. to is the position of the other end.
type link struct {
	to   int
	edge reconcile.Edge
}

// An index has a graph's edges in both directions, by position in Packages.
type index struct {
	position          map[string]int
	needs, dependents [][]link
}

func newIndex(g *reconcile.Graph) *index {
	n := len(g.Packages)
	x := &index{make(map[string]int, n), make([][]link, n), make([][]link, n)}
	for i, p := range g.Packages {
		x.position[p.Key] = i
	}
	for from, p := range g.Packages {
		for _, e := range p.Needs {
			if to, ok := x.position[e.Package]; ok {
				x.needs[from] = append(x.needs[from], link{to, e})
				x.dependents[to] = append(x.dependents[to], link{from, e})
			}
		}
	}
	return x
}

// CountEdges returns how many edges a drawing of g has.
func CountEdges(g *reconcile.Graph) (n int) {
	for _, links := range newIndex(g).needs {
		n += len(links)
	}
	return n
}

// reach marks start and all that links lead to from there.
func reach(links [][]link, start int) []bool {
	seen := make([]bool, len(links))
	seen[start] = true
	for queue := []int{start}; len(queue) > 0; queue = queue[1:] {
		for _, l := range links[queue[0]] {
			if !seen[l.to] {
				seen[l.to] = true
				queue = append(queue, l.to)
			}
		}
	}
	return seen
}

// Around returns the part of g that is the package key, all that it depends on
// and all that depends on it, with the edges between those. It reports false if
// there is no such package.
func Around(g *reconcile.Graph, key string) (*reconcile.Graph, bool) {
	x := newIndex(g)
	start, ok := x.position[key]
	if !ok {
		return nil, false
	}
	needed, needing := reach(x.needs, start), reach(x.dependents, start)
	part := *g
	part.Packages = nil
	for i, p := range g.Packages {
		if !needed[i] && !needing[i] {
			continue
		}
		p.Needs = []reconcile.Edge{}
		for _, l := range x.needs[i] {
			if needed[l.to] || needing[l.to] {
				p.Needs = append(p.Needs, l.edge)
			}
		}
		part.Packages = append(part.Packages, p)
	}
	return &part, true
}

// caption lists what sets a package apart from a plain, selected one.
func caption(p reconcile.Package) string {
	words := []string{p.Version}
	if p.Type != "regular" {
		words = append(words, p.Type)
	}
	if p.Status != "selected" {
		words = append(words, p.Status)
	}
	return joinPresent(words, ", ")
}

// edgeLabel is what sets an edge apart from a plain dependency on any version.
func edgeLabel(e reconcile.Edge) string {
	switch e.Kind {
	case "dependsOn":
		return e.Note
	case "runsAfter":
		return "runs after"
	default:
		return e.Kind
	}
}

// joinPresent joins the texts that are not empty.
func joinPresent(texts []string, separator string) string {
	return strings.Join(slices.DeleteFunc(slices.Clone(texts), func(text string) bool { return text == "" }), separator)
}
