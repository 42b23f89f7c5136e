package baseline

import (
	"github.com/reconcile/reconcile/reconcile/internal/desired"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
	"github.com/reconcile/reconcile/reconcile/internal/loaded"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
	"github.com/reconcile/reconcile/reconcile/internal/refs"
)

// splitOrphans is for a base that was read from its installed file, which does not tell
// what an asset inherited from what is its own. That matters for an orphan: an heir with
// an ancestor of which there is no copy now. If the commit still has the base, each orphan
// is taken from there, and the rest of its installed form is what its parent handed down.
func (r *reader) splitOrphans(d *desired.Set, p *loaded.Package, older *olderCopy) {
	authored := unchanged(d, p.Key, p.Digest)
	if authored == nil {
		return
	}
	today := loaded.ContentOf(d, d.Graph.Lookup(p.Key), authored)
	assets, handed, hasOrphans := []manifest.Asset{}, map[manifest.ID]refs.Parent{}, false
	for _, a := range authored.Assets {
		parent, isHeir := today.ParentOf(a.Kind, a.Value)
		index, isInstalled := older.pkg.Index[a.ID]
		switch {
		case !isHeir || !isInstalled || parent.Local != "":
		case parent.Unsure:
			hasOrphans = true
			noteHanded(handed, parent, older.pkg.Assets[index], a.Value)
		default:
			a = older.pkg.Assets[index]
		}
		assets = append(assets, a)
	}
	if hasOrphans {
		older.pkg, older.handed = manifest.ReadInstalled(authored.Document(assets).AppendLine(nil), r.newSource()), handed
	}
}

// noteHanded gives a parent the properties that its installed heir has, and does not state.
func noteHanded(handed map[manifest.ID]refs.Parent, parent refs.Parent, installed manifest.Asset, own jsonc.Value) {
	inherited := installed.Value.Map(func(name string, v jsonc.Value) jsonc.Value {
		if own.Get(name).Exists() || jsonc.Equal(parent.Value.Get(name), v) {
			return jsonc.Value{}
		}
		return v
	})
	if inherited.IsEmpty() { // There was no copy then either.
		return
	}
	for _, known := range []jsonc.Value{parent.Value, handed[parent.ID].Value} {
		if known.Exists() {
			inherited = refs.Inherit(known, inherited)
		}
	}
	parent.Value, _ = jsonc.Parse([]byte(inherited.String()), 0) // no package has the source 0
	parent.Targets, parent.Unsure = refs.Guesses(manifest.Asset{ID: installed.ID, Value: parent.Value}), false
	handed[parent.ID] = parent
}
