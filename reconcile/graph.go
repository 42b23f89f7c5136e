package reconcile

import (
	"path"

	"github.com/reconcile/reconcile/reconcile/internal/manifest"
	"github.com/reconcile/reconcile/reconcile/internal/resolve"
)

// A Graph is every package that a source has or names.
type Graph struct {
	FormatVersion int    `json:"formatVersion"`
	Commit        string `json:"commit"`
	// Packages are in order of key.
	Packages []Package `json:"packages"`
}

// A Package is one node of a [Graph].
type Package struct {
	Key     string `json:"key"`
	Name    string `json:"name,omitempty"`
	Version string `json:"version,omitempty"`
	// Format and File are empty if the repository has no copy.
	Format string `json:"format,omitempty"`
	File   string `json:"file,omitempty"`
	// Type is "regular", "patch", "bridge" (autoInstall) or "automation".
	Type string `json:"type"`
	// Status is "selected", "waiting", "unselected", "skipped", "provided" or "missing".
	Status string `json:"status"`
	// Reason explains the status.
	Reason string `json:"reason"`
	Needs  []Edge `json:"needs"`
}

// An Edge joins a package to another, once for each pair.
type Edge struct {
	Package string `json:"package"`
	// Kind is "patches", "runsAfter", "dependsOn", or "follows" for an order that
	// no author wrote. Of several, the first in that list is given.
	Kind string `json:"kind"`
	// Note is a version range, or the reason for "follows".
	Note string `json:"note,omitempty"`
}

// Graph returns the dependency graph. It does not read the source.
func (d *Desired) Graph() *Graph {
	g := &Graph{FormatVersion: formatVersion, Commit: d.commit, Packages: make([]Package, len(d.graph.Nodes))}
	for i, n := range d.graph.Nodes {
		g.Packages[i] = d.describe(n)
	}
	return g
}

func (d *Desired) describe(n *resolve.Node) Package {
	p := Package{Key: n.Key, Version: n.Version.String(), Type: "regular", Status: string(n.Status), Reason: d.whyStatus(n), Needs: []Edge{}}
	if n.Pkg == nil {
		return p
	}
	p.Name, p.Format, p.File = n.Pkg.Name, n.Pkg.Format, path.Join(d.prefix, n.Pkg.Path)
	switch {
	case n.IsPatch():
		p.Type = "patch"
	case n.Pkg.Role == manifest.Automation:
		p.Type = "automation"
	case n.Pkg.AutoInstall:
		p.Type = "bridge"
	}
	seen := map[*resolve.Node]bool{}
	for _, e := range n.Edges {
		if !seen[e.To] {
			seen[e.To] = true
			p.Needs = append(p.Needs, describeEdge(e.To, e))
		}
	}
	return p
}

func describeEdge(other *resolve.Node, e resolve.Edge) Edge {
	edge := Edge{Package: other.Key, Kind: string(e.Kind)}
	if e.Why != "" {
		edge.Note = e.Why + " " + e.To.Key
	} else if e.Dep.Range != nil {
		edge.Note = e.Dep.Range.String()
	}
	return edge
}

func (d *Desired) whyStatus(n *resolve.Node) string {
	switch n.Status {
	case resolve.Missing:
		return "neither in the repository nor provided"
	case resolve.Provided:
		if n.Pkg != nil {
			return "the platform has it; its copy lies under reference"
		}
		if e, ok := d.policy.Provided.Find(n.Key); ok {
			return "the platform has it; provided lists " + e.Name
		}
		return "every platform has it"
	case resolve.Selected:
		e, matched := d.policy.Install.Find(n.Key)
		if matched && (e.Name == n.Key || !n.IsPatch() && !n.Pkg.AutoInstall) {
			return "install lists " + e.Name
		}
		if reason := whySelected(n); reason != reasonNew {
			return reason
		}
		return "autoInstall"
	default:
		return whyNotSelected(n)
	}
}
