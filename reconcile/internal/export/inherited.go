package export

import (
	"context"
	"os"
	"slices"

	"github.com/reconcile/reconcile/reconcile/internal/desired"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
	"github.com/reconcile/reconcile/reconcile/internal/refs"
	"github.com/reconcile/reconcile/reconcile/internal/resolve"
)

// DropInherited takes out of the export what its assets have from their parents, unless
// n states it too. A platform may export an heir with that written out, and a package
// that stated it would no longer follow the parent.
func (e *Export) DropInherited(ctx context.Context, d *desired.Set, n *resolve.Node) error {
	if e.Pkg.IsFolder() || n.IsPatch() || d.World.Folded(n) == nil {
		return nil
	}
	parents, assets := d.World.Parents(n, e.Pkg), slices.Clone(e.Pkg.Assets)
	for i, a := range assets {
		name := a.Value.Get("extends").Text()
		parent := parents[manifest.ID{Kind: a.Kind, Key: name}]
		handed := parent.Value
		if local := assetOf(e.Pkg, a.Kind, parent.Local, name); local.Exists() {
			handed = local
		}
		if handed.Exists() {
			assets[i].Value = refs.Disinherit(handed, a.Value, assetOf(n.Pkg, a.Kind, a.Key))
		}
	}
	if slices.EqualFunc(assets, e.Pkg.Assets, func(a, b manifest.Asset) bool { return jsonc.Equal(a.Value, b.Value) }) {
		return nil
	}
	if err := os.WriteFile(e.root, e.Pkg.Document(assets).AppendIndented(nil), 0o600); err != nil {
		return err
	}
	return e.read(ctx)
}

// assetOf returns the asset with the first of the keys that p has. It is absent if p has none.
func assetOf(p *manifest.Package, kind string, keys ...string) jsonc.Value {
	for _, key := range keys {
		if i, has := p.Index[manifest.ID{Kind: kind, Key: key}]; has && key != "" {
			return p.Assets[i].Value
		}
	}
	return jsonc.Value{}
}
