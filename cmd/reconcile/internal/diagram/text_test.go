package diagram

import (
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/diagram/graphtest"
	"github.com/reconcile/reconcile/reconcile"
)

func TestTreeStartsAgainWhenDeep(t *testing.T) {
	got := written(t, Tree, graphtest.Chain(deepest+2), "")
	_, end, _ := strings.Cut(got, "p3\n")
	same(t, "end of the tree", end, strings.Repeat("    ", deepest-1)+`└── p2 (see below)
p2 (continued)
└── p1
    └── p0
`)
}

// Each edge must have exactly one line, and no line may be long.
func TestTreeIsLinear(t *testing.T) {
	ring := graphtest.Chain(10_000)
	ring.Packages[0] = graphtest.Plain("p0", "p10000")
	for name, g := range map[string]*reconcile.Graph{"chain": graphtest.Chain(10_000), "ring": ring, "patches": graphtest.Patches(2000), "ladder": graphtest.Ladder(12_500)} {
		edges := 0
		for _, p := range g.Packages {
			edges += len(p.Needs)
		}
		for _, focus := range []string{"", "p0"} {
			text := written(t, Tree, g, focus)
			if _, dependents, ok := strings.Cut(text, "\n\n"); ok {
				text = dependents
			}
			if got := strings.Count(text, "── "); got != edges {
				t.Errorf("%s, focus %q: %d branches, want %d", name, focus, got, edges)
			}
			for line := range strings.Lines(text) {
				if utf8.RuneCountInString(line) > 100 {
					t.Fatalf("%s, focus %q: long line %q", name, focus, line)
				}
			}
		}
	}
}

// These spellings were rendered with Graphviz 2.43 and Mermaid 11.17.
func TestKeysStayText(t *testing.T) {
	for _, c := range []struct{ key, tree, dot, mermaid string }{
		{`end`, `end`, `"end" [label="end"]`, `end`},
		{`Acme.Forms-2_x`, `Acme.Forms-2_x`, `"Acme.Forms-2_x" [label="Acme.Forms-2_x"]`, `Acme.Forms-2_x`},
		{`Словарь данных`, `Словарь данных`, `"Словарь данных" [label="Словарь данных"]`, `Словарь данных`},
		{`say "hi"`, `say "hi"`, `"say \"hi\"" [label="say \"hi\""]`, `say #34;hi#34;`},
		{`a\N\`, `a\N\`, `"a\\N\\" [label="a\\N\\"]`, `a#92;N#92;`},
		{`<b>&lt;`, `<b>&lt;`, `"<b>&lt;" [label="<b>&amp;lt;"]`, `#60;b#62;#38;lt#59;`},
		{"`a` _b_", "`a` _b_", "\"`a` _b_\" [label=\"`a` _b_\"]", `#96;a#96; #95;b#95;`},
		{`direction LR`, `direction LR`, `"direction LR" [label="direction LR"]`, `direction#32;LR`},
		{`www.example.com`, `www.example.com`, `"www.example.com" [label="www.example.com"]`, `www#46;example.com`},
		{"a\x1b\n", `a\u001b\u000a`, `"a\u001b\u000a" [label="a\\u001b\\u000a"]`, `a#92;u001b#92;u000a`},
	} {
		g := &reconcile.Graph{Packages: []reconcile.Package{graphtest.Plain(c.key)}}
		same(t, "tree", written(t, Tree, g, ""), c.tree+"\n")
		same(t, "tree with a focus", written(t, Tree, g, c.key), "What "+c.tree+" depends on: nothing\n\nWhat depends on "+c.tree+": nothing\n")
		same(t, "dot", strings.Split(written(t, Dot, g, ""), "\n")[4], "  "+c.dot+";")
		same(t, "mermaid", written(t, Mermaid, g, ""), "flowchart BT\n  n0[\""+c.mermaid+"\"]\n")
	}
}

func TestWriteErrorsAreReturned(t *testing.T) {
	closed, err := os.Create(filepath.Join(t.TempDir(), "out"))
	if err != nil {
		t.Fatal(err)
	}
	closed.Close()
	for name, format := range map[string]func(io.Writer, *reconcile.Graph, string) error{"tree": Tree, "dot": Dot, "mermaid": Mermaid} {
		if format(closed, graphtest.Chain(1), "") == nil {
			t.Errorf("%s: no error from a closed file", name)
		}
	}
}
