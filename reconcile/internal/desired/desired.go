// Package desired runs the stages that turn a source into the set of packages
// that it asks for.
package desired

import (
	"github.com/reconcile/reconcile/reconcile/api"
	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
	"github.com/reconcile/reconcile/reconcile/internal/policy"
	"github.com/reconcile/reconcile/reconcile/internal/refs"
	"github.com/reconcile/reconcile/reconcile/internal/resolve"
)

// A Set is what a source asks to have installed.
type Set struct {
	Commit, Prefix string
	Tree           *manifest.Tree
	Policy         *policy.Policy
	Repo           *manifest.Repository
	Graph          *resolve.Graph
	World          *refs.World
	Order          []*resolve.Node // the install set
	Faults         diag.List       // settled
	// Incomplete is set if the packages could not be listed.
	Incomplete bool

	inputs []string // by node
}

// Valid reports whether there are no errors.
func (d *Set) Valid() bool { return !d.Faults.HasErrors() }

// Diagnostics returns the faults of the source, which must still be open for
// them to have excerpts.
func (d *Set) Diagnostics() []api.Diagnostic { return d.Publish(d.Faults) }

// Waiting lists the bridges that lack a dependency.
func (d *Set) Waiting() []api.Waiting {
	waiting := []api.Waiting{}
	for _, n := range d.Graph.Nodes {
		if n.Status == resolve.Waiting {
			waiting = append(waiting, api.Waiting{Package: n.Key, For: n.WaitingFor})
		}
	}
	return waiting
}

// Selected returns the node of a key if it is in the install set, or nil.
func (d *Set) Selected(key string) *resolve.Node {
	if n := d.Graph.Lookup(key); n != nil && n.Status == resolve.Selected {
		return n
	}
	return nil
}

// Effective returns the assets of n's base, with patches and extends applied.
func (d *Set) Effective(n *resolve.Node) []manifest.Asset {
	folded := d.World.Folded(n)
	if folded == nil {
		return nil
	}
	return d.World.Effective(n, folded)
}

// Document returns what n installs as, unless it is a folder.
func (d *Set) Document(n *resolve.Node) jsonc.Value {
	if n.IsPatch() {
		return n.Pkg.Document(n.Pkg.Assets)
	}
	return n.Pkg.Document(d.Effective(n))
}

// HandedOver reports whether the policy says in so many words that the platform
// owns a package. A pattern does not: it may match by accident.
func (d *Set) HandedOver(key string) bool {
	n := d.Graph.Lookup(key)
	if n == nil {
		return false
	}
	hasReferenceCopy := n.Status == resolve.Provided && n.Pkg != nil
	return hasReferenceCopy || n.Status != resolve.Selected && d.Policy.ProvidesByName(key)
}
