package patch

import (
	"slices"
	"sync"

	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
)

// An Addition is an asset that a patch brings to its base or, with a Property, an
// entry that it brings to an array of an asset.
type Addition struct {
	manifest.ID
	Property string
	// Entry is the entry's identity.
	Entry string
}

// Additions lists what a patch adds, with an action or because base lacks it. base
// may be nil.
func Additions(base, p *manifest.Package) (list []Addition) {
	folder := sync.OnceValue(func() *Folder { return NewFolder(base.Key, base) })
	eachMention(p, func(a Addition, action Action) {
		if action == Add || action == "" && base != nil && folder().holder(a) == nil {
			list = append(list, a)
		}
	})
	return list
}

// Strip returns a copy of a base that was made with its patches in it, without what
// they add. What they delete first was the base's own, and stays.
func Strip(base *manifest.Package, patches []*manifest.Package, additions []Addition) *manifest.Package {
	own, named := map[Addition]bool{}, map[Addition]bool{}
	for _, p := range patches {
		eachMention(p, func(a Addition, action Action) {
			own[a], named[a] = own[a] || !named[a] && action == Delete, true
		})
	}
	f, stripped := NewFolder(base.Key, base), false
	for _, a := range additions {
		if remove := f.holder(a); remove != nil && !own[a] {
			remove()
			stripped = true
		}
	}
	if !stripped {
		return base
	}
	without, folded := *base, f.finish()
	without.Assets, without.Index = folded.Assets, folded.Index
	return &without
}

// eachMention visits the assets that a patch names, and the entries of their arrays.
func eachMention(p *manifest.Package, visit func(Addition, Action)) {
	for _, entry := range p.Assets {
		id, action := Target(entry), ActionOf(entry.Value)
		visit(Addition{ID: id}, action)
		if action == Add {
			continue
		}
		for name, member := range entry.Value.Members() {
			for item := range member.Items() {
				if identity := stripIdentity(item); identity != "" {
					visit(Addition{id, name, roughly(p.Base.Key, identity)}, ActionOf(item))
				}
			}
		}
	}
}

// stripIdentity is [Identity], or the value of an entry of a code list.
func stripIdentity(item jsonc.Value) string {
	if id := Identity(item); id != "" {
		return id
	}
	return item.Get("value").String()
}

// holder returns the function that takes an addition out of the fold, or nil if the fold lacks it.
func (f *Folder) holder(a Addition) (remove func()) {
	kind := f.kinds[a.Kind]
	if kind == nil || kind.entries == nil {
		return nil
	}
	list, found := kind.entries, slices.Collect(kind.entries.namesakes(a.Key))
	asset := list.find(a.Key)
	if isKeyless := len(found) == 1 && found[0].text("key") == "" && !found[0].isRemoved(); asset == nil && isKeyless {
		asset = found[0] // in another spelling
	}
	switch {
	case asset == nil:
		return nil
	case a.Property == "":
		return func() { f.remove(list, asset) }
	}
	asset.openObject()
	member := asset.members[a.Property]
	if member.kind() != jsonc.Array {
		return nil
	}
	list = member.openArray(f.base)
	for e := range list.all() {
		if roughly(f.base, stripIdentity(e.value())) == a.Entry {
			return func() { f.remove(list, e) }
		}
	}
	return nil
}
