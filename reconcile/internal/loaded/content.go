package loaded

import (
	"sync"

	"github.com/reconcile/reconcile/reconcile/internal/desired"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
	"github.com/reconcile/reconcile/reconcile/internal/refs"
	"github.com/reconcile/reconcile/reconcile/internal/resolve"
)

// Content is a package as it was given to the loader, with what it inherited then.
type Content struct {
	Pkg     *manifest.Package
	parents func() map[manifest.ID]refs.Parent
}

func newContent(pkg *manifest.Package, parents func() []refs.Parent) *Content {
	return &Content{pkg, sync.OnceValue(func() map[manifest.ID]refs.Parent {
		byName := map[manifest.ID]refs.Parent{}
		for _, p := range parents() {
			byName[p.ID] = p
		}
		return byName
	})}
}

// ContentOf returns pkg as it would be loaded now, as a layer of n's base.
func ContentOf(d *desired.Set, n *resolve.Node, pkg *manifest.Package) *Content {
	return newContent(pkg, func() []refs.Parent { return d.World.Parents(n, pkg) })
}

// Parents returns what each extends of the package led to, by kind and name. The
// map is shared.
func (c *Content) Parents() map[manifest.ID]refs.Parent { return c.parents() }

// Content returns a release of p as it was loaded, or nil if that is not known.
// Where d has the very same package, nothing is read.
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
	if inheritsSame && n.Status == resolve.Selected {
		return ContentOf(d, n, n.Pkg)
	}
	c := s.Recall(d, p, r)
	if c == nil && inheritsSame {
		return ContentOf(d, n, n.Pkg)
	}
	return c
}
