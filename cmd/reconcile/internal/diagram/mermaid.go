package diagram

import (
	"bufio"
	"fmt"
	"io"
	"strings"
	"unicode"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/report"
	"github.com/reconcile/reconcile/reconcile"
)

// MermaidEdgeLimit is the most edges that Mermaid draws with its default settings.
const MermaidEdgeLimit = 500

// Mermaid writes g as a Mermaid flowchart. The package focus, if any, has a
// thick outline. Nodes are numbered, because a key may be a keyword.
func Mermaid(w io.Writer, g *reconcile.Graph, focus string) error {
	b, x := bufio.NewWriter(w), newIndex(g)
	fmt.Fprintln(b, "flowchart BT")
	for i, p := range g.Packages {
		label := joinPresent([]string{mermaidText(p.Key), mermaidText(caption(p))}, "<br>")
		before, after := mermaidShape(p)
		fmt.Fprintf(b, "  n%d%s\"%s\"%s\n", i, before, label, after)
	}
	for from, links := range x.needs {
		for _, l := range links {
			fmt.Fprintf(b, "  n%d %s n%d\n", from, mermaidArrow(l.edge), l.to)
		}
	}
	for i, p := range g.Packages {
		style := mermaidOutline(p)
		if p.Key == focus {
			style = joinPresent([]string{style, "stroke-width:4px"}, ",")
		}
		if style != "" {
			fmt.Fprintf(b, "  style n%d %s\n", i, style)
		}
	}
	return b.Flush()
}

func mermaidShape(p reconcile.Package) (before, after string) {
	switch {
	case p.Type == "bridge":
		return "{{", "}}"
	case p.Type == "patch":
		return "[/", "/]"
	case p.Type == "automation":
		return "([", "])"
	case p.Status == "provided":
		return "[[", "]]"
	}
	return "[", "]"
}

func mermaidOutline(p reconcile.Package) string {
	switch p.Status {
	case "waiting":
		return "stroke-dasharray:6 4"
	case "missing":
		return "stroke:#d1242f,stroke-dasharray:2 3"
	case "provided", "skipped", "unselected":
		return "fill:none,stroke:#888"
	}
	return ""
}

func mermaidArrow(e reconcile.Edge) string {
	arrow := "-->"
	switch e.Kind {
	case "patches", "runsAfter":
		arrow = "==>"
	case "follows":
		arrow = "-.->"
	}
	if label := edgeLabel(e); label != "" {
		arrow += `|"` + mermaidText(label) + `"|`
	}
	return arrow
}

// mermaidText spells as a numbered entity whatever could be more than text.
// Even within quotes, Mermaid looks for HTML, Markdown, formulas, icons,
// comments and the words "direction LR".
func mermaidText(text string) string {
	runes := []rune(report.Clean(text))
	var b strings.Builder
	for i, r := range runes {
		if isWordRune(r) || isHarmless(runes, i) {
			b.WriteRune(r)
		} else {
			fmt.Fprintf(&b, "#%d;", r)
		}
	}
	return b.String()
}

// isHarmless reports whether text[i] is punctuation that joins ordinary words.
func isHarmless(text []rune, i int) bool {
	if i == 0 || i == len(text)-1 {
		return false
	}
	follows := func(word string) bool { return strings.EqualFold(string(text[max(0, i-len(word)):i]), word) }
	switch text[i] {
	case ',', '=':
		return true
	case ' ':
		return !follows("direction")
	case '_', '-', '.':
		return isWordRune(text[i-1]) && isWordRune(text[i+1]) && !follows("www")
	}
	return false
}

func isWordRune(r rune) bool { return unicode.IsLetter(r) || unicode.IsDigit(r) }
