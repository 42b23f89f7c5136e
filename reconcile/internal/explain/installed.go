package explain

import (
	"context"
	"fmt"
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
	"github.com/reconcile/reconcile/reconcile/internal/loaded"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
	"github.com/reconcile/reconcile/reconcile/internal/parallel"
	"github.com/reconcile/reconcile/reconcile/internal/resolve"
	"github.com/reconcile/reconcile/reconcile/internal/stack"
)

// copies are the packages of a data directory, each as it was loaded.
type copies struct {
	from *loaded.Set
	// installed are the keys that finished loading, sorted. contents lacks those
	// whose copy is lost.
	installed []string
	contents  map[string]*loaded.Content
	// parents has, for each inherited value, the key of the package that handed it down.
	parents map[jsonc.SourceID]string
}

// OfInstalled answers from the copies of what was loaded. prefix is the package
// folder's path in its repository.
func OfInstalled(ctx context.Context, from *loaded.Set, prefix string) (Explainer, error) {
	c, err := readCopies(ctx, from)
	if err != nil {
		return Explainer{}, err
	}
	var packages []*manifest.Package
	for _, key := range c.installed {
		if content := c.contents[key]; content != nil {
			packages = append(packages, content.Pkg)
		}
	}
	set, err := loaded.Relink(ctx, packages)
	if err != nil {
		return Explainer{}, err
	}
	set.Prefix = prefix
	return Explainer{Set: set, copies: c}, nil
}

func readCopies(ctx context.Context, from *loaded.Set) (*copies, error) {
	c := &copies{from: from, contents: map[string]*loaded.Content{}, parents: map[jsonc.SourceID]string{}}
	c.installed = slices.DeleteFunc(slices.Sorted(maps.Keys(from.Packages)), func(key string) bool { return from.Packages[key].Finished() == nil })
	contents := make([]*loaded.Content, len(c.installed))
	err := parallel.For(ctx, len(contents), func(i int) error {
		p := from.Packages[c.installed[i]]
		contents[i] = from.Recall(nil, p, p.Finished())
		return nil
	})
	for i, content := range contents {
		if content != nil {
			c.add(from.Packages[c.installed[i]], content)
		}
	}
	return c, err
}

// add puts a copy back at the path that it was loaded from.
func (c *copies) add(p *loaded.Package, content *loaded.Content) {
	c.contents[p.Key] = content
	content.Pkg.Path, content.Pkg.Dir = p.Path, path.Dir(p.Path)
	for i := range content.Pkg.Parts {
		part := &content.Pkg.Parts[i]
		if part.Parent != nil {
			// A copy does not say so, but a schema has its parent's name only if it replaces it.
			part.Parent.At = diag.Place{Package: p.Key, File: p.Path}
		}
	}
	c.noteParents(content)
}

// noteParents gives each value that a copy inherited a source of its own, by which
// blame tells that from what the package wrote.
func (c *copies) noteParents(content *loaded.Content) {
	for id, parent := range content.Parents() {
		if !parent.Value.Exists() {
			continue
		}
		source := jsonc.SourceID(len(c.parents) + 1) // The copies are numbered from the top down.
		c.parents[source], _, _ = strings.Cut(parent.Line[0], "#")
		parent.Value, _ = jsonc.Parse([]byte(parent.Value.String()), source) // It has parsed before.
		content.Parents()[id] = parent
	}
}

// effective returns the assets of n's base under its patches, with what each
// inherited when it was loaded, whatever has become of the parent since.
func (c *copies) effective(n *resolve.Node) []manifest.Asset {
	base := n.Owner()
	var layers []stack.Layer
	for _, p := range base.Chain {
		layers = append(layers, stack.Layer{Key: p.Key, Content: c.contents[p.Key]})
	}
	return stack.Values(stack.New(base.Key, c.contents[base.Key], layers).Assets())
}

// standing returns the status of a package, and the reason for it.
func (c *copies) standing(n *resolve.Node) (status, reason string) {
	p := c.from.Packages[n.Key]
	if p == nil || p.Finished() == nil {
		return string(resolve.Provided), "an installed package needs it, so the platform is taken to have it"
	}
	reason = fmt.Sprint("loaded as revision ", p.Revision)
	if n.Base != nil {
		reason += ", a patch of " + n.Base.Key
	}
	if p.Pending != nil {
		reason += fmt.Sprintf("; a step to %s it has begun and not finished", p.Pending.Action)
	}
	return "installed", reason
}
