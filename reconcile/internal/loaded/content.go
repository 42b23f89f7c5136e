package loaded

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"sync"

	"github.com/reconcile/reconcile/reconcile/internal/desired"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
	"github.com/reconcile/reconcile/reconcile/internal/patch"
	"github.com/reconcile/reconcile/reconcile/internal/policy"
	"github.com/reconcile/reconcile/reconcile/internal/refs"
	"github.com/reconcile/reconcile/reconcile/internal/resolve"
)

// Content is a package as it was given to the loader, with what it meant then.
// Its functions work their results out once. Those are shared.
type Content struct {
	Pkg *manifest.Package
	// Parents returns what each extends led to, by kind and name.
	Parents func() map[manifest.ID]refs.Parent
	// Targets returns where the references led.
	Targets func() refs.Targets
	// Additions returns what a patch added to a base that the platform provides.
	Additions func() []patch.Addition
}

// ContentOf returns pkg as it would be loaded now, as a layer of n's base.
func ContentOf(d *desired.Set, n *resolve.Node, pkg *manifest.Package) *Content {
	return &Content{
		Pkg:     pkg,
		Parents: sync.OnceValue(func() map[manifest.ID]refs.Parent { return d.World.Parents(n, pkg) }),
		Targets: sync.OnceValue(func() refs.Targets { return d.World.Targets(n, pkg) }),
		Additions: sync.OnceValue(func() []patch.Addition {
			if base := n.Owner(); pkg.Role == manifest.Patch && base.Status != resolve.Selected {
				return patch.Additions(base.Pkg, pkg)
			}
			return nil
		}),
	}
}

// KeepAdditions has a patch own what an earlier version added to a reference copy, as far
// as it still names that. The copy may have been exported with those additions since.
func (c *Content) KeepAdditions(base *manifest.Package, earlier *Content) {
	additions := patch.Additions(patch.Strip(base, nil, earlier.Additions()), c.Pkg)
	c.Additions = func() []patch.Addition { return additions }
}

// KeepParents has an heir go on with what it inherited earlier, where the copy of an
// ancestor has gone since.
func (c *Content) KeepParents(earlier *Content) {
	parents := maps.Clone(c.Parents())
	for id, now := range parents {
		if !now.Unsure {
			continue
		}
		for _, earlierID := range slices.SortedFunc(maps.Keys(earlier.Parents()), manifest.CompareIDs) {
			if was := earlier.Parents()[earlierID]; was.Kind == now.Kind && was.Completes(now) {
				parents[id] = now.CompletedBy(was)
			}
		}
	}
	c.Parents = func() map[manifest.ID]refs.Parent { return parents }
}

// ParentOf returns what one of the package's assets extends, if anything.
func (c *Content) ParentOf(kind string, asset jsonc.Value) (refs.Parent, bool) {
	name := asset.Get("extends").Text()
	if name == "" {
		return refs.Parent{}, false
	}
	parent, ok := c.Parents()[manifest.ID{Kind: kind, Key: name}]
	return parent, ok
}

// Content returns a release of p as it was loaded, or nil if that is not known.
// Where d has the very same package, its copy is read only if need be.
func (s *Set) Content(d *desired.Set, p *Package, r *Release) *Content {
	if known, ok := s.contents.Load(r); ok {
		return known.(*Content)
	}
	known, _ := s.contents.LoadOrStore(r, s.find(d, p, r))
	return known.(*Content)
}

func (s *Set) find(d *desired.Set, p *Package, r *Release) *Content {
	n := d.Graph.Lookup(p.Key)
	same := n != nil && n.Pkg != nil && n.Pkg.Digest == r.Digest
	inheritsSame := same && (r.Inherits == "" && n.Status != resolve.Selected || d.World.Inherits(n) == r.Inherits)
	if !inheritsSame {
		return s.Recall(d, p, r)
	}
	today := ContentOf(d, n, n.Pkg)
	asLoaded := sync.OnceValue(func() *Content { return cmp.Or(s.Recall(d, p, r), today) })
	if n.Status != resolve.Selected {
		return asLoaded()
	}
	// Other packages decide where its references lead, and what a patch adds to a reference copy.
	c := *today
	c.Targets = func() refs.Targets { return asLoaded().Targets() }
	if n.Base != nil && n.Base.Status != resolve.Selected {
		c.Additions = func() []patch.Addition { return asLoaded().Additions() }
	}
	return &c
}

// Relink resolves packages that were loaded against each other alone. Whatever they
// need and lack, the platform is taken to have.
func Relink(ctx context.Context, packages []*manifest.Package) (_ *desired.Set, err error) {
	set := &desired.Set{Policy: policy.Default(), Repo: &manifest.Repository{Packages: packages}}
	set.Policy.Provide("*")
	for _, pkg := range packages {
		set.Policy.Require(pkg.Key)
	}
	set.Graph = resolve.Resolve(packages, set.Policy)
	if set.World, err = new(refs.Cache).Link(ctx, set.Graph); err != nil {
		return nil, err
	}
	set.Order = set.Graph.Order()
	return set, nil
}
