package diagram

import (
	"bufio"
	"fmt"
	"io"
	"strings"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/report"
	"github.com/reconcile/reconcile/reconcile"
)

// Dot writes g for Graphviz. The package focus, if any, has a thick outline.
func Dot(w io.Writer, g *reconcile.Graph, focus string) error {
	b := bufio.NewWriter(w)
	fmt.Fprint(b, `digraph packages {
  rankdir=BT;
  node [shape=box, fontname="Helvetica", fontsize=12];
  edge [fontname="Helvetica", fontsize=10];
`)
	for _, p := range g.Packages {
		attributes := []string{dotLabel(p.Key, caption(p)), dotShape(p), dotOutline(p)}
		if p.Key == focus {
			attributes = append(attributes, "penwidth=3")
		}
		fmt.Fprintf(b, "  %s%s;\n", dotString(p.Key), dotAttributes(attributes...))
	}
	for _, p := range g.Packages {
		for _, e := range p.Needs {
			fmt.Fprintf(b, "  %s -> %s%s;\n", dotString(p.Key), dotString(e.Package), dotAttributes(dotLabel(edgeLabel(e), ""), dotLine(e)))
		}
	}
	fmt.Fprintln(b, "}")
	return b.Flush()
}

func dotShape(p reconcile.Package) string {
	switch p.Type {
	case "bridge":
		return "shape=hexagon"
	case "patch":
		return "shape=note"
	case "automation":
		return "shape=ellipse"
	}
	return ""
}

func dotOutline(p reconcile.Package) string {
	switch p.Status {
	case "provided":
		return "peripheries=2"
	case "waiting":
		return "style=dashed"
	case "missing":
		return "style=dotted, color=red3, fontcolor=red3"
	case "skipped", "unselected":
		return "color=gray60, fontcolor=gray40"
	}
	return ""
}

func dotLine(e reconcile.Edge) string {
	switch e.Kind {
	case "patches", "runsAfter":
		return "style=bold"
	case "follows":
		return "style=dashed"
	}
	return ""
}

// dotAttributes brackets the attributes that are not empty.
func dotAttributes(attributes ...string) string {
	if list := joinPresent(attributes, ", "); list != "" {
		return " [" + list + "]"
	}
	return ""
}

// dotLabel is a label of up to two lines. Graphviz reads HTML entities even in
// a quoted label.
func dotLabel(line, second string) string {
	if line == "" {
		return ""
	}
	text := joinPresent([]string{dotEscape(report.Clean(line)), dotEscape(report.Clean(second))}, `\n`)
	return `label="` + strings.ReplaceAll(text, "&", "&amp;") + `"`
}

// dotString quotes a node's name. Escaping comes first, so that a control code
// and its spelling stay different names.
func dotString(key string) string { return `"` + report.Clean(dotEscape(key)) + `"` }

func dotEscape(text string) string {
	return strings.ReplaceAll(strings.ReplaceAll(text, `\`, `\\`), `"`, `\"`)
}
