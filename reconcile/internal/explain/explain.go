// Package explain answers questions about a set of packages.
package explain

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/reconcile/reconcile/reconcile/api"
	"github.com/reconcile/reconcile/reconcile/internal/desired"
	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
	"github.com/reconcile/reconcile/reconcile/internal/resolve"
)

// An Explainer answers from one set.
type Explainer struct {
	*desired.Set
	// copies is set if the packages are those of a data directory.
	copies *copies
}

// A subject is what a name such as KEY, KEY#ASSET or KEY#KIND/ASSET picks out.
type subject struct {
	node *resolve.Node
	// asset is "" for the whole package. assets are those that it matches.
	asset  string
	assets []manifest.Asset
}

func (d Explainer) find(name string, needs need) (subject, error) {
	key, asset, _ := strings.Cut(name, "#")
	absent := "there is no package " + key
	if d.copies != nil {
		absent = key + " is not installed"
		if err := d.copies.check(key, needs); err != nil {
			return subject{}, err
		}
	}
	s := subject{node: d.Set.Graph.Lookup(key), asset: asset}
	if s.node == nil {
		return s, notFound(absent, d.Set.Graph.Nearest(key))
	}
	if d.World.IsOversize(s.node) {
		return subject{}, fmt.Errorf("%s is too large to build", key)
	}
	if asset == "" {
		return s, nil
	}
	all := d.effective(s.node)
	for _, part := range s.node.Parts() {
		all = append(all, manifest.Asset{ID: part.ID})
	}
	var keys []string
	for _, a := range all {
		if keys = append(keys, a.Key); a.Key == asset || a.Kind+"/"+a.Key == asset {
			s.assets = append(s.assets, a)
		}
	}
	if len(s.assets) == 0 {
		return s, notFound(fmt.Sprintf("%s has no asset %s", key, asset), diag.Nearest(asset, keys))
	}
	return s, nil
}

// effective returns the assets of n's base, with patches and extends applied.
func (d Explainer) effective(n *resolve.Node) []manifest.Asset {
	if d.copies != nil {
		return d.copies.effective(n)
	}
	return d.Effective(n)
}

func notFound(message, nearest string) error {
	if nearest != "" {
		return fmt.Errorf("%s; did you mean %q?", message, nearest)
	}
	return fmt.Errorf("%s", message)
}

func (d Explainer) place(at diag.Place, what string) api.Place {
	if d.copies != nil {
		at.Line = 0 // That of the copy is not the author's.
	}
	return api.Place{Package: at.Package, What: what, File: path.Join(d.Prefix, at.File), Line: int(at.Line)}
}

// Why explains KEY or KEY#ASSET.
func (d Explainer) Why(name string) (*api.Explanation, error) {
	s, err := d.find(name, itsUsers)
	if s.node == nil {
		return nil, err
	}
	x := &api.Explanation{FormatVersion: api.FormatVersion, Package: d.describe(s.node), Asset: s.asset,
		Through: []string{}, Dependents: []api.Edge{}, Patches: []string{}, Definitions: []api.Place{}, References: []api.Place{}}
	for n := s.node; n.NeededBy != nil && !d.Policy.Install.Match(n.Key); n = n.NeededBy {
		x.Through = append(x.Through, n.NeededBy.Key)
	}
	for _, n := range d.Set.Graph.Nodes {
		if i := slices.IndexFunc(n.Edges, func(e resolve.Edge) bool { return e.To == s.node }); i >= 0 {
			x.Dependents = append(x.Dependents, describeEdge(n, n.Edges[i]))
		}
	}
	for _, p := range s.node.Chain {
		x.Patches = append(x.Patches, p.Key)
	}
	if s.asset == "" {
		return x, nil
	}
	d.explainAsset(x, s)
	// An asset of a package with no copy, or one that a patch deleted, is still worth asking about.
	if err != nil && s.node.Owner().Pkg != nil && len(x.Definitions)+len(x.References) == 0 {
		return nil, err
	}
	return x, nil
}

func (d Explainer) explainAsset(x *api.Explanation, s subject) {
	want := manifest.ID{Key: s.asset}
	if len(s.assets) == 1 {
		want = s.assets[0].ID
	}
	matches := func(id manifest.ID) bool {
		return id.Key == want.Key && (want.Kind == "" || id.Kind == "" || id.Kind == want.Kind)
	}
	base := s.node.Owner()
	for _, n := range append([]*resolve.Node{base}, base.Chain...) {
		if n.Pkg == nil {
			continue
		}
		for _, a := range n.Pkg.Assets {
			if verb := a.Value.Get("action").Text(); matches(a.ID) {
				if n == base || verb == "" {
					verb = "define"
				}
				x.Definitions = append(x.Definitions, d.place(n.Pkg.At(manifest.KeyPos(a.Value)), verb+"s "+a.String()))
			}
		}
	}
	if base.Parts() != nil {
		d.explainPart(x, matches)
	}
	for _, ref := range d.World.ReferencesTo(s.node, want.Key) {
		if matches(ref.Target) {
			x.References = append(x.References, d.place(ref.At, ref.From.String()))
		}
	}
}

// explainPart looks through all packages, because several may replace one schema.
func (d Explainer) explainPart(x *api.Explanation, matches func(manifest.ID) bool) {
	references := slices.DeleteFunc(slices.Clone(d.Set.Graph.Nodes), func(n *resolve.Node) bool { return n.Status != resolve.Provided })
	for _, n := range append(references, d.Order...) {
		for _, part := range n.Parts() {
			at := diag.Place{Package: n.Key, File: n.Pkg.Path}
			switch {
			case matches(part.ID) && part.Replaces:
				x.Definitions = append(x.Definitions, d.place(at, "replaces "+part.String()))
			case matches(part.ID):
				x.Definitions = append(x.Definitions, d.place(at, "defines "+part.String()))
			case part.Parent != nil && matches(manifest.ID{Kind: part.Kind, Key: part.Parent.Key}):
				x.References = append(x.References, d.place(part.Parent.At, part.String()))
			}
		}
	}
}
