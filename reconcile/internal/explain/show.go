package explain

import (
	"fmt"
	"path"

	"github.com/reconcile/reconcile/reconcile/api"
	"github.com/reconcile/reconcile/reconcile/internal/delta"
	"github.com/reconcile/reconcile/reconcile/internal/desired"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
)

// value returns the effective JSON of a subject.
func (d Explainer) value(name string) (jsonc.Value, error) {
	s, err := d.find(name, itsChain)
	switch {
	case err != nil:
		return jsonc.Value{}, err
	case s.asset == "" && s.node.Pkg == nil && d.copies != nil:
		return jsonc.Value{}, fmt.Errorf("%s was not installed from here: the platform provides it", s.node.Key)
	case s.asset == "" && (s.node.Pkg == nil || !s.node.Pkg.Root.Exists()):
		return jsonc.Value{}, fmt.Errorf("the repository has no readable copy of %s", s.node.Key)
	case s.asset == "" && s.node.IsPatch():
		return d.Document(s.node), nil
	case s.asset == "":
		return s.node.Pkg.Document(d.effective(s.node)), nil
	case len(s.assets) > 1:
		return jsonc.Value{}, fmt.Errorf("%s is in several kinds; write %s#%s/%s or %[2]s#%[5]s/%[4]s", name, s.node.Key, s.assets[0].Kind, s.asset, s.assets[1].Kind)
	case !s.assets[0].Value.Exists():
		return jsonc.Value{}, fmt.Errorf("%s is kept as files, under %s", name, path.Join(d.Prefix, s.node.Pkg.Dir))
	}
	return s.assets[0].Value, nil
}

// Show returns the effective JSON of KEY, KEY#ASSET or KEY#KIND/ASSET. For a
// package that is a folder, that is its descriptor or manifest.
func (d Explainer) Show(name string) ([]byte, error) {
	v, err := d.value(name)
	if err != nil {
		return nil, err
	}
	return v.AppendIndented(nil), nil
}

// Blame lists each property that [Explainer.Show] gives, with the package or patch
// that set it.
func (d Explainer) Blame(name string) ([]api.Origin, error) {
	root, err := d.value(name)
	if err != nil {
		return nil, err
	}
	authors := map[jsonc.SourceID]*manifest.Package{}
	for _, p := range d.Repo.Packages {
		authors[p.Source] = p
	}
	origins := []api.Origin{}
	var walk func(at string, v jsonc.Value)
	walk = func(at string, v jsonc.Value) {
		children := delta.Children(at, v)
		for _, child := range children {
			walk(child.Name, child.Value)
		}
		if len(children) == 0 {
			from := d.writtenAt(v.Pos(), authors)
			origins = append(origins, api.Origin{Path: at, Value: desired.Brief(v), Package: from.Package, File: from.File, Line: from.Line})
		}
	}
	walk("", root)
	return origins, nil
}

// writtenAt returns where a value was written. Of one that a copy inherited, only
// the package is known.
func (d Explainer) writtenAt(pos jsonc.Pos, authors map[jsonc.SourceID]*manifest.Package) api.Place {
	author := authors[pos.Source]
	if author == nil && d.copies != nil {
		return api.Place{Package: d.copies.parents[pos.Source]}
	}
	return d.place(author.At(pos), "")
}

// AssetIDs returns the IDs of the assets of KEY, or of KEY#ASSET, by kind and
// key. A patch has those of its base.
func (d Explainer) AssetIDs(name string) (map[string]map[string]string, error) {
	s, err := d.find(name, itsChain)
	if err != nil {
		return nil, err
	}
	if s.asset != "" {
		return desired.AssetIDs(s.node.Owner().Key, s.assets, nil), nil
	}
	return desired.AssetIDs(s.node.Owner().Key, d.effective(s.node), s.node.Parts()), nil
}
