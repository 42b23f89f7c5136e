package manifest

import (
	"slices"

	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
)

// A layout is a Dawiso file taken apart, the same for the wrapped and the flat form.
type layout struct {
	beside []jsonc.Member // top-level properties next to "package"
	header []jsonc.Member // under their proper names, without "assets"
	kinds  []jsonc.Member
}

func (l *layout) digest() string {
	// An absent value can stand nowhere else, so it keeps the sections apart.
	divider := []jsonc.Member{{}}
	return digest(jsonc.Sum(slices.Concat(l.beside, divider, l.header, divider, l.kinds)...))
}

// Document returns the file that installs p with the given assets in place of
// its own. A package that has no such assets is its own document.
func (p *Package) Document(assets []Asset) jsonc.Value {
	if p.layout == nil {
		return p.Root
	}
	at := p.Root.Pos()
	header := append(slices.Clone(p.layout.header), jsonc.Member{Name: "assets", Value: jsonc.NewObject(at, p.kindsOf(assets))})
	return jsonc.NewObject(at, append(slices.Clone(p.layout.beside), jsonc.Member{Name: "package", Value: jsonc.NewObject(at, header)}))
}

// kindsOf groups assets by kind. A kind that the author wrote stays, even empty.
func (p *Package) kindsOf(assets []Asset) []jsonc.Member {
	kinds, items := map[string]jsonc.Value{}, map[string][]jsonc.Value{}
	for _, kind := range p.layout.kinds {
		kinds[kind.Name] = kind.Value
		if kind.Value.Kind() == jsonc.Array {
			items[kind.Name] = nil
		}
	}
	for _, a := range assets {
		if a.IsWholeKind() {
			kinds[a.Kind] = a.Value
			delete(items, a.Kind) // a patch has put an object in place of an empty array
		} else {
			items[a.Kind] = append(items[a.Kind], a.Value)
		}
	}
	for kind, list := range items {
		kinds[kind] = jsonc.NewArray(p.Root.Pos(), list)
	}
	members := make([]jsonc.Member, 0, len(kinds))
	for kind, v := range kinds {
		members = append(members, jsonc.Member{Name: kind, Value: v})
	}
	return members
}

// Patchable reports whether p may be the base of a patch, as far as is known.
func (p *Package) Patchable() bool { return p.layout != nil || p.Broken }
