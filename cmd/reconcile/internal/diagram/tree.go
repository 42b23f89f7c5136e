package diagram

import (
	"bufio"
	"fmt"
	"io"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/report"
	"github.com/reconcile/reconcile/reconcile"
)

// deepest is how many levels a tree is indented before it starts again at the margin.
const deepest = 12

// Tree writes each package that nothing depends on, with its dependencies under
// it. With a focus, which must be a key of g, it writes that package's
// dependencies and then its dependents.
//
// A package's branches are written once, so the output has about one line for
// each package and edge.
func Tree(w io.Writer, g *reconcile.Graph, focus string) error {
	b, x := bufio.NewWriter(w), newIndex(g)
	switch {
	case len(g.Packages) == 0:
		fmt.Fprintln(b, "There are no packages.")
	case focus == "":
		newTree(b, g, x.needs).forest(x.dependents)
	default:
		newTree(b, g, x.needs).section("What "+focus+" depends on", x.position[focus])
		fmt.Fprintln(b)
		newTree(b, g, x.dependents).section("What depends on "+focus, x.position[focus])
	}
	return b.Flush()
}

// A tree writes the packages that links lead to.
type tree struct {
	w        *bufio.Writer
	packages []reconcile.Package
	links    [][]link
	// written marks packages whose branches have been begun, and open those
	// whose branches are not yet finished.
	written, open []bool
	// postponed are packages that were met too deep to be given branches.
	postponed []int
}

func newTree(w *bufio.Writer, g *reconcile.Graph, links [][]link) *tree {
	return &tree{w: w, packages: g.Packages, links: links, written: make([]bool, len(links)), open: make([]bool, len(links))}
}

func (t *tree) forest(dependents [][]link) {
	for i := range t.packages {
		if len(dependents[i]) == 0 {
			t.root(i)
		}
	}
	// What is left lies on a cycle, or under one.
	for i := range t.packages {
		if !t.written[i] && len(t.links[i]) > 0 {
			t.root(i)
		}
	}
}

func (t *tree) section(title string, start int) {
	if len(t.links[start]) == 0 {
		fmt.Fprintf(t.w, "%s: nothing\n", report.Clean(title))
		return
	}
	fmt.Fprintf(t.w, "%s:\n", report.Clean(title))
	t.root(start)
}

func (t *tree) root(start int) {
	t.line("", start)
	t.branches(start, "", 1)
	for ; len(t.postponed) > 0; t.postponed = t.postponed[1:] {
		if next := t.postponed[0]; !t.written[next] {
			t.line("", next, "continued")
			t.branches(next, "", 1)
		}
	}
}

func (t *tree) branches(parent int, indent string, depth int) {
	t.written[parent], t.open[parent] = true, true
	for i, l := range t.links[parent] {
		fork, trunk := "├── ", "│   "
		if i == len(t.links[parent])-1 {
			fork, trunk = "└── ", "    "
		}
		stop := t.stop(l.to, depth)
		t.line(indent+fork, l.to, edgeLabel(l.edge), stop)
		if stop == "" {
			t.branches(l.to, indent+trunk, depth+1)
		}
	}
	t.open[parent] = false
}

// stop says why a package gets no branches here, or returns "".
func (t *tree) stop(i, depth int) string {
	switch {
	case len(t.links[i]) == 0:
		return ""
	case t.open[i]:
		return "cycle"
	case t.written[i]:
		return "see above"
	case depth == deepest:
		t.postponed = append(t.postponed, i)
		return "see below"
	}
	return ""
}

// line writes KEY [what the package is] (notes on its place in the tree).
func (t *tree) line(prefix string, i int, notes ...string) {
	text := t.packages[i].Key
	if c := caption(t.packages[i]); c != "" {
		text += " [" + c + "]"
	}
	if n := joinPresent(notes, "; "); n != "" {
		text += " (" + n + ")"
	}
	fmt.Fprintln(t.w, prefix+report.Clean(text))
}
