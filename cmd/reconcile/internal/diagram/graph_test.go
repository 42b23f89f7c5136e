package diagram

import (
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/reconcile/reconcile/reconcile"
)

// parse reads a graph from lines of "KEY[,TYPE[,STATUS]]: NEED[,KIND]…". A key
// that has no line is a plain package.
func parse(lines ...string) *reconcile.Graph {
	packages := map[string]reconcile.Package{}
	for _, line := range lines {
		head, needs, _ := strings.Cut(line, ":")
		fields := strings.Split(head, ",")
		fields = append(fields, []string{"regular", "selected"}[len(fields)-1:]...)
		p := reconcile.Package{Key: fields[0], Type: fields[1], Status: fields[2], Needs: []reconcile.Edge{}}
		for need := range strings.FieldsSeq(needs) {
			edge := strings.Split(need+",dependsOn", ",")
			p.Needs = append(p.Needs, reconcile.Edge{Package: edge[0], Kind: edge[1]})
			if _, ok := packages[edge[0]]; !ok {
				packages[edge[0]] = plain(edge[0])
			}
		}
		packages[p.Key] = p
	}
	g := &reconcile.Graph{}
	for _, key := range slices.Sorted(maps.Keys(packages)) {
		g.Packages = append(g.Packages, packages[key])
	}
	return g
}

func plain(key string, needs ...string) reconcile.Package {
	p := reconcile.Package{Key: key, Type: "regular", Status: "selected", Needs: []reconcile.Edge{}}
	for _, need := range needs {
		p.Needs = append(p.Needs, reconcile.Edge{Package: need, Kind: "dependsOn"})
	}
	return p
}

func generate(n int, line func(i int) string) *reconcile.Graph {
	lines := make([]string, n)
	for i := range lines {
		lines[i] = line(i)
	}
	return parse(lines...)
}

// chain has each of p1 to pN depend on the one before.
func chain(n int) *reconcile.Graph {
	return generate(n, func(i int) string { return fmt.Sprintf("p%d: p%d", i+1, i) })
}

// patches has p1 to pN patch p0, in that order.
func patches(n int) *reconcile.Graph {
	return generate(n, func(i int) string {
		if i == 0 {
			return "p1,patch: p0,patches"
		}
		return fmt.Sprintf("p%d,patch: p0,patches p%d,runsAfter", i+1, i)
	})
}

// ladder has more paths than could ever be listed.
func ladder(n int) *reconcile.Graph {
	return generate(n, func(i int) string {
		if i == 0 {
			return "p1: p0"
		}
		return fmt.Sprintf("p%d: p%d p%d", i+1, i, i-1)
	})
}

func written(t *testing.T, format func(io.Writer, *reconcile.Graph, string) error, g *reconcile.Graph, focus string) string {
	t.Helper()
	var b strings.Builder
	if err := format(&b, g, focus); err != nil {
		t.Fatal(err)
	}
	return b.String()
}

func same[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("%s (-want +got):\n%s", what, diff)
	}
}

func TestAround(t *testing.T) {
	lines := []string{"top: user other", "user: mid root", "mid: low", "low: root", "sibling: low"}
	g := parse(lines...)
	part, _ := Around(g, "mid")
	same(t, "part", part, parse("top: user", "user: mid root", "mid: low", "low: root"))
	same(t, "the graph afterwards", g, parse(lines...))

	part, _ = Around(parse("a: b", "b: a", "c:"), "a")
	same(t, "part of a cycle", part, parse("a: b", "b: a"))

	if _, ok := Around(g, "absent"); ok {
		t.Error("found a package that is not there")
	}
}
