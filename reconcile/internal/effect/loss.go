package effect

import (
	"cmp"
	"slices"

	"github.com/reconcile/reconcile/reconcile/api"
	"github.com/reconcile/reconcile/reconcile/internal/dawiso"
	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
	"github.com/reconcile/reconcile/reconcile/internal/loaded"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
	"github.com/reconcile/reconcile/reconcile/internal/patch"
	"github.com/reconcile/reconcile/reconcile/internal/refs"
)

// spell returns the one spelling of a reference. A local asset wins, as it does
// when references are checked.
func (s *Stack) spell(kind, name string) string {
	if s.isLocal([]string{kind}, name) {
		return name
	}
	return dawiso.Spelling(s.now.key, name)
}

// atStart returns an asset as it was before the first step, or nil if the
// platform is known to have lacked it: it then holds no data yet.
func (s *Stack) atStart(id manifest.ID) *asset {
	if s.start == nil {
		return nil
	}
	if a := s.start.resolve(id); a.unseen || a.own.Exists() {
		return a
	}
	return nil
}

func (c *comparison) loseAsset(id manifest.ID, change api.Change, was *asset) {
	if c.atStart(id) == nil {
		return
	}
	l := lossOf(c.now.key, was.supplier, id, verbs[change])
	l.Stored, l.At = dawiso.StoresData(id.Kind), c.placeOf(id, "")
	if was.value.Exists() && !was.value.Get("key").Exists() { // It is known by what it refers to.
		refs.Names(manifest.Asset{ID: id, Value: was.value}, func(name jsonc.Value, _ []string) {
			l.Because = append(l.Because, readings(c.now.key, name.Text())...)
		})
	}
	c.Losses = append(c.Losses, l)
}

func (s *Stack) holds(id manifest.ID, a *asset) []hold {
	return holdsOf(manifest.Asset{ID: id, Value: a.value}, s.spell)
}

// loseHolds notes what an update takes from an asset. gone and come are the parts
// of its two versions that differ.
func (c *comparison) loseHolds(id manifest.ID, was, now *asset, gone, come jsonc.Value) {
	if len(ended(c.holds(id, &asset{value: gone}), c.holds(id, &asset{value: come}))) > 0 {
		c.loseEach(id, was, ended(c.holds(id, was), c.holds(id, now)))
	}
	if was.partial && now.unseen && c.wasDeclared(id) {
		l := lossOf(c.now.key, "", id, "may delete %s, which a patch declared with no action")
		l.Stored, l.At = true, c.placeOf(id, "")
		c.Losses = append(c.Losses, l)
	}
}

// loseEach notes the loss of those holds that the asset had at the start.
func (c *comparison) loseEach(id manifest.ID, was *asset, holds []hold) {
	if len(holds) == 0 {
		return
	}
	start := c.atStart(id)
	if start == nil {
		return
	}
	if !start.unseen && !start.partial {
		holds = ended(holds, ended(holds, c.holds(id, start)))
	}
	for _, h := range holds {
		l := h.loss(c.now.key, was.supplier, id)
		l.At = c.placeOf(id, h.property)
		c.Losses = append(c.Losses, l)
	}
}

// wasDeclared reports whether the first patch to name an asset of a base with no
// copy gave no action, and so may have added it.
func (s *Stack) wasDeclared(id manifest.ID) bool {
	if s.start == nil {
		return false
	}
	for _, layer := range s.start.patches {
		if i := slices.Index(s.start.targets(layer.Content), id); i >= 0 {
			return patch.ActionOf(layer.Pkg.Assets[i].Value) == ""
		}
	}
	return false
}

// placeOf returns the line of what is sent that comes nearest to causing a loss:
// a property of the asset, the asset, the array that lacks it, or the key.
func (c *comparison) placeOf(id manifest.ID, property string) diag.Place {
	if c.sent == nil {
		return diag.Place{}
	}
	pkg, pos := c.sent.Pkg, c.sent.Pkg.KeyPos
	if entries := c.entries()[id]; len(entries) > 0 {
		pos = manifest.KeyPos(entries[0])
		for _, entry := range entries {
			pos = cmp.Or(entry.Get(property).Pos(), pos)
		}
	} else {
		header := cmp.Or(pkg.Root.GetFold("package"), pkg.Root)
		if kinds := cmp.Or(header.GetFold("assets"), header); kinds.Get(id.Kind).Exists() {
			pos = kinds.NamePos(id.Kind)
		}
	}
	return pkg.At(pos)
}

// entries returns what the step sends, by the asset that it is about.
func (c *comparison) entries() map[manifest.ID][]jsonc.Value {
	if c.byTarget == nil {
		c.byTarget = c.now.entries(c.sent)
	}
	return c.byTarget
}

func (f *fold) entries(c *loaded.Content) map[manifest.ID][]jsonc.Value {
	byTarget := map[manifest.ID][]jsonc.Value{}
	for i, id := range f.targets(c) {
		byTarget[id] = append(byTarget[id], c.Pkg.Assets[i].Value)
	}
	return byTarget
}
