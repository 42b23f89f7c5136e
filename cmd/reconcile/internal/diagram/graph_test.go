package diagram

import (
	"io"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/diagram/graphtest"
	"github.com/reconcile/reconcile/reconcile"
)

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
	g := graphtest.Parse(lines...)
	part, _ := Around(g, "mid")
	same(t, "part", part, graphtest.Parse("top: user", "user: mid root", "mid: low", "low: root"))
	same(t, "the graph afterwards", g, graphtest.Parse(lines...))

	part, _ = Around(graphtest.Parse("a: b", "b: a", "c:"), "a")
	same(t, "part of a cycle", part, graphtest.Parse("a: b", "b: a"))

	if _, ok := Around(g, "absent"); ok {
		t.Error("found a package that is not there")
	}
}
