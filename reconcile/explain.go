package reconcile

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/reconcile/reconcile/reconcile/internal/delta"
	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
	"github.com/reconcile/reconcile/reconcile/internal/resolve"
)

// A subject is what a name such as KEY, KEY#ASSET or KEY#KIND/ASSET picks out.
type subject struct {
	node *resolve.Node
	// asset is "" for the whole package. assets are those that it matches.
	asset  string
	assets []manifest.Asset
}

func (d *Desired) find(name string) (subject, error) {
	key, asset, _ := strings.Cut(name, "#")
	s := subject{node: d.graph.Lookup(key), asset: asset}
	if s.node == nil {
		return s, notFound("there is no package "+key, d.graph.Nearest(key))
	}
	if d.world.IsOversize(s.node) {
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

func notFound(message, nearest string) error {
	if nearest != "" {
		return fmt.Errorf("%s; did you mean %q?", message, nearest)
	}
	return fmt.Errorf("%s", message)
}

// An Explanation says why a package is as it is. Its slices are never nil.
type Explanation struct {
	FormatVersion int     `json:"formatVersion"`
	Package       Package `json:"package"`
	// Through is the chain of packages that pulled it in, nearest first.
	Through    []string `json:"through"`
	Dependents []Edge   `json:"dependents"`
	// Patches are those of its chain, in order.
	Patches []string `json:"patches"`

	// Asset is set if one was asked about. Definitions are then the places that
	// define, patch or replace it, in order, and References those that name it.
	Asset       string  `json:"asset,omitempty"`
	Definitions []Place `json:"definitions"`
	References  []Place `json:"references"`
}

// A Place is a spot in a package's file.
type Place struct {
	Package string `json:"package"`
	// What says what is there.
	What string `json:"what"`
	File string `json:"file"`
	Line int    `json:"line"`
}

func (d *Desired) place(at diag.Place, what string) Place {
	return Place{at.Package, what, path.Join(d.prefix, at.File), int(at.Line)}
}

// Why explains KEY or KEY#ASSET.
func (d *Desired) Why(name string) (*Explanation, error) {
	s, err := d.find(name)
	if s.node == nil {
		return nil, err
	}
	x := &Explanation{FormatVersion: formatVersion, Package: d.describe(s.node), Asset: s.asset,
		Through: []string{}, Dependents: []Edge{}, Patches: []string{}, Definitions: []Place{}, References: []Place{}}
	for n := s.node; n.NeededBy != nil && !d.policy.Install.Match(n.Key); n = n.NeededBy {
		x.Through = append(x.Through, n.NeededBy.Key)
	}
	for _, n := range d.graph.Nodes {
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

func (d *Desired) explainAsset(x *Explanation, s subject) {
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
	for _, ref := range d.world.ReferencesTo(s.node, want.Key) {
		if matches(ref.Target) {
			x.References = append(x.References, d.place(ref.At, ref.From.String()))
		}
	}
}

// explainPart looks through all packages, because several may replace one schema.
func (d *Desired) explainPart(x *Explanation, matches func(manifest.ID) bool) {
	references := slices.DeleteFunc(slices.Clone(d.graph.Nodes), func(n *resolve.Node) bool { return n.Status != resolve.Provided })
	for _, n := range append(references, d.order...) {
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

// value returns the effective JSON of a subject.
func (d *Desired) value(name string) (jsonc.Value, error) {
	s, err := d.find(name)
	switch {
	case err != nil:
		return jsonc.Value{}, err
	case s.asset == "" && (s.node.Pkg == nil || !s.node.Pkg.Root.Exists()):
		return jsonc.Value{}, fmt.Errorf("the repository has no readable copy of %s", s.node.Key)
	case s.asset == "":
		return d.document(s.node), nil
	case len(s.assets) > 1:
		return jsonc.Value{}, fmt.Errorf("%s is in several kinds; write %s#%s/%s or %[2]s#%[5]s/%[4]s", name, s.node.Key, s.assets[0].Kind, s.asset, s.assets[1].Kind)
	case !s.assets[0].Value.Exists():
		return jsonc.Value{}, fmt.Errorf("%s is kept as files, under %s", name, path.Join(d.prefix, s.node.Pkg.Dir))
	}
	return s.assets[0].Value, nil
}

// Show returns the effective JSON of KEY, KEY#ASSET or KEY#KIND/ASSET. For a
// package that is a folder, that is its descriptor or manifest.
func (d *Desired) Show(name string) ([]byte, error) {
	v, err := d.value(name)
	if err != nil {
		return nil, err
	}
	return v.AppendIndented(nil), nil
}

// An Origin is one property of an effective package, with who set it.
type Origin struct {
	Path string `json:"path"`
	// Value is JSON text, cut short if long.
	Value   string `json:"value"`
	Package string `json:"package"`
	File    string `json:"file"`
	Line    int    `json:"line"`
}

// Blame lists each property that [Desired.Show] gives, with the package or patch
// that set it.
func (d *Desired) Blame(name string) ([]Origin, error) {
	root, err := d.value(name)
	if err != nil {
		return nil, err
	}
	authors := map[jsonc.SourceID]*manifest.Package{}
	for _, p := range d.repo.Packages {
		authors[p.Source] = p
	}
	origins := []Origin{}
	var walk func(at string, v jsonc.Value)
	walk = func(at string, v jsonc.Value) {
		children := delta.Children(at, v)
		for _, child := range children {
			walk(child.Name, child.Value)
		}
		if author := authors[v.Pos().Source]; len(children) == 0 {
			origins = append(origins, Origin{at, brief(v), author.Key, path.Join(d.prefix, author.Path), int(v.Pos().Line)})
		}
	}
	walk("", root)
	return origins, nil
}

// AssetIDs returns the IDs of the assets of KEY, or of KEY#ASSET, by kind and
// key. A patch has those of its base.
func (d *Desired) AssetIDs(name string) (map[string]map[string]string, error) {
	s, err := d.find(name)
	if err != nil {
		return nil, err
	}
	if s.asset != "" {
		return assetIDs(s.node.Owner().Key, s.assets, nil), nil
	}
	return assetIDs(s.node.Owner().Key, d.effective(s.node), s.node.Parts()), nil
}
