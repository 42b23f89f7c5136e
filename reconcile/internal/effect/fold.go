package effect

import (
	"cmp"
	"maps"
	"slices"

	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
	"github.com/reconcile/reconcile/reconcile/internal/loaded"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
	"github.com/reconcile/reconcile/reconcile/internal/patch"
	"github.com/reconcile/reconcile/reconcile/internal/refs"
)

// A Layer is a patch as it was loaded.
type Layer struct {
	Key string
	*loaded.Content
}

// A fold is a base under its patches, with what each of them inherited.
type fold struct {
	key     string
	base    *loaded.Content // nil if we have no copy
	patches []Layer

	// Built when first needed:
	folder  *patch.Folder
	writers map[jsonc.SourceID]*loaded.Content
	heirs   map[manifest.ID][]manifest.ID // of each local parent; some may have left it
	known   snapshot                      // the assets that have been asked for since the last patch
}

// An asset is one as a fold has it.
type asset struct {
	// own is as the layers wrote it, and value has what it inherits too.
	own, value jsonc.Value
	supplier   string
	// unseen is set if the base may have it, and no patch names it.
	unseen bool
	// partial is set if the base has it, and we know only what patches say of it.
	partial bool
	// inBase is set if a patch names it as one of the base's.
	inBase bool
	// parent and root are its nearest and top ancestors, and unsure is set if
	// we have no copy of one.
	parent, root string
	unsure       bool
}

func (f *fold) build() *patch.Folder {
	if f.folder != nil {
		return f.folder
	}
	f.writers, f.heirs = map[jsonc.SourceID]*loaded.Content{}, map[manifest.ID][]manifest.ID{}
	if f.base == nil {
		f.folder = patch.NewFolder(nil)
	} else {
		f.folder = patch.NewFolder(f.base.Pkg)
		f.index(f.base)
	}
	for _, layer := range f.patches {
		f.folder.Apply(layer.Pkg)
		f.index(layer.Content)
	}
	return f.folder
}

// push puts a patch on top, at a cost in proportion to its own size.
func (f *fold) push(layer Layer) {
	f.patches, f.known = append(f.patches, layer), nil
	if f.folder != nil {
		f.folder.Apply(layer.Pkg)
		f.index(layer.Content)
	}
}

func (f *fold) index(c *loaded.Content) {
	f.writers[c.Pkg.Source] = c
	if len(c.Parents()) == 0 {
		return
	}
	for _, a := range c.Pkg.Assets {
		written := manifest.ID{Kind: a.Kind, Key: a.Value.Get("extends").Text()}
		if local := c.Parents()[written].Local; local != "" {
			parent := manifest.ID{Kind: a.Kind, Key: local}
			f.heirs[parent] = append(f.heirs[parent], a.ID)
		}
	}
}

// ids returns every asset that the fold has or has deleted.
func (f *fold) ids() []manifest.ID {
	folded := f.build().Result()
	return slices.AppendSeq(slices.Collect(maps.Keys(folded.Index)), maps.Keys(folded.History))
}

func (f *fold) has(id manifest.ID) bool {
	if f.base != nil && len(f.patches) == 0 {
		_, ok := f.base.Pkg.Index[id]
		return ok
	}
	own, _, _ := f.build().Asset(id)
	return own.Exists()
}

// targets returns the assets that the entries of a patch are about.
func (f *fold) targets(c *loaded.Content) (ids []manifest.ID) {
	if c != nil {
		for _, entry := range c.Pkg.Assets {
			ids = append(ids, f.build().Target(entry))
		}
	}
	return ids
}

// withHeirs adds the assets that extend any of ids, at any remove.
func (f *fold) withHeirs(ids []manifest.ID) []manifest.ID {
	f.build()
	all, seen := slices.Clone(ids), map[manifest.ID]bool{}
	for i := 0; i < len(all); i++ {
		if !seen[all[i]] {
			seen[all[i]] = true
			all = append(all, f.heirs[all[i]]...)
		}
	}
	return all
}

// A snapshot has some assets of a fold as they were at one time.
type snapshot map[manifest.ID]*asset

// snapshot has at least the assets with the given IDs.
func (f *fold) snapshot(ids []manifest.ID) snapshot {
	for _, id := range ids {
		f.resolve(id)
	}
	return f.known
}

func (f *fold) resolve(id manifest.ID) *asset {
	if f.known == nil {
		f.known = snapshot{}
	}
	if a := f.known[id]; a != nil {
		return a
	}
	own, history, named := f.build().Asset(id)
	a := &asset{own: own, value: own, supplier: f.key, partial: history.Partial,
		unseen: f.base == nil && !named, inBase: named && history.First == 0}
	if history.Added > 0 {
		a.supplier = f.patches[history.Added-1].Key
	}
	f.known[id] = a // before its parent, which ends a loop
	f.inherit(id, a)
	return a
}

func (f *fold) inherit(id manifest.ID, a *asset) {
	extends := a.own.Get("extends")
	writer := f.writers[extends.Pos().Source]
	if writer == nil || extends.Text() == "" {
		return
	}
	parent, ok := writer.Parents()[manifest.ID{Kind: id.Kind, Key: extends.Text()}]
	if !ok {
		return
	}
	handed := parent.Value
	if parent.Local == "" {
		a.parent, a.root, a.unsure = parent.Line[0], parent.Line[len(parent.Line)-1], parent.Unsure
	} else {
		local := f.resolve(manifest.ID{Kind: id.Kind, Key: parent.Local})
		a.parent = f.key + "#" + parent.Local
		a.root, a.unsure = cmp.Or(local.root, a.parent), local.unsure
		if handed = local.value; local.partial || !handed.Exists() {
			handed, a.unsure = jsonc.Value{}, true
		}
	}
	if handed.Exists() {
		a.value = refs.Inherit(handed, a.own)
	}
}

// exists reports whether the platform has the asset. A base of which we have no
// copy has what the patches on the other side of a step take for granted.
func (a *asset) exists(otherSide *asset) bool {
	if a.unseen {
		return otherSide.inBase
	}
	return a.own.Exists()
}

// retyped reports whether two versions of an attribute cannot hold the same values.
func retyped(was, now *asset) bool {
	switch {
	case was.partial || now.partial || !was.own.Exists() || !now.own.Exists():
		return false
	case was.unsure || now.unsure: // A parent's copy may have come or gone, which changes no type.
		moved := was.root != now.root && was.parent != now.parent
		return moved || refs.Traits(was.own) != refs.Traits(now.own)
	}
	return was.root != now.root || refs.Traits(was.value) != refs.Traits(now.value)
}
