package export

import (
	"os"
	"slices"

	"github.com/reconcile/reconcile/reconcile/internal/desired"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
	"github.com/reconcile/reconcile/reconcile/internal/refs"
)

// An Ancestry has each version of the parents that a platform may have copied from.
type Ancestry struct {
	// Sets are versions of the repository.
	Sets []*desired.Set
	// Exported has the packages that differ on the platform, by key.
	Exported map[string]*manifest.Package
}

// DropInherited takes out of the export what its assets have from their parents, unless
// ours states it too. A platform may export an heir with that written out, and a package
// that stated it would no longer follow the parent. It reports whether it took out anything.
func (e *Export) DropInherited(ours *manifest.Package, ancestry Ancestry) (isDropped bool, _ error) {
	if ours == nil || ours.IsFolder() || ours.Role == manifest.Patch {
		return false, nil
	}
	heritages, own := ancestry.heritagesOf(e.Pkg), *e.Pkg
	own.Assets = slices.Clone(own.Assets)
	for i := range own.Assets {
		heir := &own.Assets[i]
		parent := manifest.ID{Kind: heir.Kind, Key: heir.Value.Get("extends").Text()}
		for _, handed := range heritages[parent] {
			if rest := refs.Disinherit(handed, heir.Value, assetOf(ours, heir.Kind, heir.Key)); !jsonc.Equal(rest, heir.Value) {
				heir.Value, isDropped = rest, true
			}
		}
	}
	if !isDropped {
		return false, nil
	}
	e.Pkg = &own
	return true, e.replaceWith(own.Document(own.Assets))
}

// heritagesOf returns what each parent may have handed down to the assets of an export,
// by its kind and the name that extends gives.
func (a Ancestry) heritagesOf(theirs *manifest.Package) map[manifest.ID][]jsonc.Value {
	heritages := map[manifest.ID][]jsonc.Value{}
	add := func(parent manifest.ID, handed jsonc.Value) {
		isKnown := slices.ContainsFunc(heritages[parent], func(known jsonc.Value) bool { return jsonc.Equal(known, handed) })
		if handed.Exists() && !isKnown {
			heritages[parent] = append(heritages[parent], handed)
		}
	}
	for _, d := range a.Sets {
		n := d.Graph.Lookup(theirs.Key)
		if n == nil || d.World.Folded(n) == nil {
			continue
		}
		for id, parent := range d.World.Parents(n, theirs) {
			if local := assetOf(theirs, id.Kind, parent.Local, id.Key); local.Exists() {
				add(id, local)
				continue
			}
			add(id, parent.Value)
			add(id, a.asExported(parent))
		}
	}
	return heritages
}

// asExported returns what a parent in another package hands down on the platform.
// It is absent unless that package differs there.
func (a Ancestry) asExported(parent refs.Parent) jsonc.Value {
	line := parent.Ancestors()
	if len(line) == 0 || a.Exported[line[0].Package] == nil {
		return jsonc.Value{}
	}
	return assetOf(a.Exported[line[0].Package], parent.Kind, line[0].Key)
}

// replaceWith writes a new file, since the loader's may be read-only, or a hard link
// to one that is not ours.
func (e *Export) replaceWith(document jsonc.Value) error {
	if err := os.Remove(e.root); err != nil {
		return err
	}
	size := document.IndentedSize(0)
	if size > manifest.MaxFileSize { // No pass would read it.
		return os.WriteFile(e.root, document.AppendLine(nil), 0o600)
	}
	return os.WriteFile(e.root, document.AppendIndented(make([]byte, 0, size)), 0o600)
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
