package refs

import (
	"slices"

	"github.com/reconcile/reconcile/reconcile/internal/inspect"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
	"github.com/reconcile/reconcile/reconcile/internal/patch"
	"github.com/reconcile/reconcile/reconcile/internal/resolve"
)

// A Parent is what one extends of a package leads to. A platform copies what it
// hands down when the heir is loaded, so it is kept with the package as loaded.
type Parent struct {
	// ID has the kind, and the name as it was written.
	manifest.ID
	// Local is the key of a parent in the same base. No other field is then set.
	Local string
	// Value is what a parent in another base hands down. It is absent if we have no copy.
	Value jsonc.Value
	// Line has the parent and its ancestors as package#asset, the top one last.
	Line []string
	// Unsure is set if we have no copy of one of them.
	Unsure bool
}

// Parents follows each distinct extends of p, which is a layer of n's base or
// stands in for one.
func (w *World) Parents(n *resolve.Node, p *manifest.Package) (parents []Parent) {
	seen := map[manifest.ID]bool{}
	for _, a := range p.Assets {
		ref, ok := inspect.Parent(a)
		if id := (manifest.ID{Kind: a.Kind, Key: ref.Text()}); ok && !seen[id] {
			seen[id] = true
			parents = append(parents, w.parent(n, id, ref))
		}
	}
	return parents
}

func (w *World) parent(n *resolve.Node, id manifest.ID, ref use) Parent {
	w.mu.Lock()
	defer w.mu.Unlock()
	s := w.scopeOf(n)
	if s.unit == nil {
		s.unit = &unit{Folded: patch.Fold(nil)}
	}
	t := w.find(s, ref)
	switch {
	case t.node == nil:
		return Parent{ID: id, Line: []string{ref.Text()}, Unsure: true}
	case t.node == s.node:
		return Parent{ID: id, Local: t.id.Key}
	case t.outcome != found:
		return Parent{ID: id, Line: []string{t.String()}, Unsure: true}
	}
	l := w.lineageOf(t)
	p := Parent{ID: id, Value: l.export(), Unsure: l.unsure}
	for ancestor := l; ancestor != nil && !slices.Contains(p.Line, ancestor.self.String()); ancestor = ancestor.parent {
		p.Line = append(p.Line, ancestor.self.String())
	}
	if l.root != "" && l.root != p.Line[len(p.Line)-1] {
		p.Line = append(p.Line, l.root)
	}
	return p
}

// Inherit puts the properties of parent under those of child.
func Inherit(parent, child jsonc.Value) jsonc.Value { return inherit(parent, child) }

// Traits describes the type of an attribute, apart from what it extends. Two
// versions with other traits cannot hold the same stored values.
func Traits(attribute jsonc.Value) string { return (&lineage{value: attribute}).signature() }

// Names calls visit with each string of an asset that may name another, and the
// kinds that it may mean, which are nil for any.
func Names(a manifest.Asset, visit func(name jsonc.Value, kinds []string)) {
	inspect.Uses(a, func(ref use) {
		if isAlsoLoose(ref) {
			ref = loosely(ref)
		}
		visit(ref.Value, ref.Kinds)
	})
}
