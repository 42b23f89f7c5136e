package explain

import (
	"path"

	"github.com/reconcile/reconcile/reconcile/api"
	"github.com/reconcile/reconcile/reconcile/internal/desired"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
	"github.com/reconcile/reconcile/reconcile/internal/resolve"
)

// Graph returns the dependency graph. It does not read the source.
func (d Explainer) Graph() *api.Graph {
	g := &api.Graph{FormatVersion: api.FormatVersion, Commit: d.Commit, Packages: make([]api.Package, len(d.Set.Graph.Nodes))}
	for i, n := range d.Set.Graph.Nodes {
		g.Packages[i] = d.describe(n)
	}
	return g
}

func (d Explainer) describe(n *resolve.Node) api.Package {
	p := api.Package{Key: n.Key, Version: n.Version.String(), Type: "regular", Needs: []api.Edge{}}
	p.Status, p.Reason = d.standing(n)
	if n.Pkg == nil {
		return p
	}
	p.Name, p.Format, p.File = n.Pkg.Name, n.Pkg.Format, path.Join(d.Prefix, n.Pkg.Path)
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

func describeEdge(other *resolve.Node, e resolve.Edge) api.Edge {
	edge := api.Edge{Package: other.Key, Kind: string(e.Kind)}
	if e.Why != "" {
		edge.Note = e.Why + " " + e.To.Key
	} else if e.Dep.Range != nil {
		edge.Note = e.Dep.Range.String()
	}
	return edge
}

func (d Explainer) standing(n *resolve.Node) (status, reason string) {
	if d.copies != nil {
		return d.copies.standing(n)
	}
	return string(n.Status), d.whyStatus(n)
}

func (d Explainer) whyStatus(n *resolve.Node) string {
	switch n.Status {
	case resolve.Missing:
		return "neither in the repository nor provided"
	case resolve.Provided:
		if n.Pkg != nil {
			return "the platform has it; its copy lies under reference"
		}
		if e, ok := d.Policy.Provided.Find(n.Key); ok {
			return "the platform has it; provided lists " + e.Name
		}
		return "every platform has it"
	case resolve.Selected:
		e, matched := d.Policy.Install.Find(n.Key)
		if matched && (e.Name == n.Key || !n.IsPatch() && !n.Pkg.AutoInstall) {
			return "install lists " + e.Name
		}
		if reason := desired.WhySelected(n); reason != desired.ReasonNew {
			return reason
		}
		return "autoInstall"
	default:
		return desired.WhyNotSelected(n)
	}
}
