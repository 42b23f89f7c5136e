// Package graphtest makes graphs for tests.
package graphtest

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/reconcile/reconcile/reconcile"
)

// Parse reads a graph from lines of "KEY[,TYPE[,STATUS]]: NEED[,KIND]…". A key
// that has no line is a plain package.
func Parse(lines ...string) *reconcile.Graph {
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
				packages[edge[0]] = Plain(edge[0])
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

// Plain is a regular, selected package.
func Plain(key string, needs ...string) reconcile.Package {
	p := reconcile.Package{Key: key, Type: "regular", Status: "selected", Needs: []reconcile.Edge{}}
	for _, need := range needs {
		p.Needs = append(p.Needs, reconcile.Edge{Package: need, Kind: "dependsOn"})
	}
	return p
}

// Generate parses n lines.
func Generate(n int, line func(i int) string) *reconcile.Graph {
	lines := make([]string, n)
	for i := range lines {
		lines[i] = line(i)
	}
	return Parse(lines...)
}

// Chain has each of p1 to pN depend on the one before.
func Chain(n int) *reconcile.Graph {
	return Generate(n, func(i int) string { return fmt.Sprintf("p%d: p%d", i+1, i) })
}

// Patches has p1 to pN patch p0, in that order.
func Patches(n int) *reconcile.Graph {
	return Generate(n, func(i int) string {
		if i == 0 {
			return "p1,patch: p0,patches"
		}
		return fmt.Sprintf("p%d,patch: p0,patches p%d,runsAfter", i+1, i)
	})
}

// Ladder has more paths than could ever be listed.
func Ladder(n int) *reconcile.Graph {
	return Generate(n, func(i int) string {
		if i == 0 {
			return "p1: p0"
		}
		return fmt.Sprintf("p%d: p%d p%d", i+1, i, i-1)
	})
}
