// Package match pairs the packages that were loaded with those that are desired: which
// stay, which are renamed, which leave, and which are handed to the platform or return from it.
package match

import (
	"slices"

	"github.com/reconcile/reconcile/reconcile/internal/desired"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
	"github.com/reconcile/reconcile/reconcile/internal/loaded"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
	"github.com/reconcile/reconcile/reconcile/internal/policy"
	"github.com/reconcile/reconcile/reconcile/internal/resolve"
)

// A Match pairs a baseline with a desired set, valid or not.
type Match struct {
	Desired *desired.Set
	From    *loaded.Set
	// Order is that of the desired set, with each rename before the reuse of its old key.
	Order []*resolve.Node
	// Renamed has the loaded key of each package whose key has changed.
	Renamed map[*resolve.Node]string
	// Departing are the loaded keys that are no longer desired, sorted.
	Departing []string
	// Returning has the forgotten packages that come back, as they were left.
	Returning map[string]*loaded.Package
	// HandedOver has the forgotten packages that stay with the platform.
	HandedOver []*loaded.Package

	// vacated has the keys that renames give up.
	vacated map[string]bool
	// references has the key of each reference copy, by UID.
	references map[string]string
}

// New matches what was loaded with what is desired.
func New(d *desired.Set, from *loaded.Set) *Match {
	m := &Match{Desired: d, From: from, Order: d.Order, references: map[string]string{}}
	for _, n := range d.Graph.Nodes {
		if n.Status == resolve.Provided && n.Pkg != nil && n.Pkg.UID != "" {
			m.references[n.Pkg.UID] = n.Key
		}
	}
	m.findRenames()
	m.findReturning()
	for key := range from.Packages {
		n := d.Selected(key)
		makesWay := n != nil && m.Renamed[n] != "" // for another that is renamed to its key
		if !m.vacated[key] && (n == nil || makesWay) {
			m.Departing = append(m.Departing, key)
		}
	}
	slices.Sort(m.Departing)
	return m
}

// Content returns a release as it was loaded, or nil if that is not known.
func (m *Match) Content(old *loaded.Package, r *loaded.Release) *loaded.Content {
	return m.From.Content(m.Desired, old, r)
}

// Inventory returns what the state file itself lists of a package, or nil. old may be nil.
func (m *Match) Inventory(old *loaded.Package) *loaded.Inventory {
	if old == nil || old.Inventory == nil {
		return nil
	}
	return old.Inventory(m.Desired)
}

// PartsOf returns the parts of a release, from its copy or else from the state file.
// r may be nil.
func (m *Match) PartsOf(old *loaded.Package, r *loaded.Release) []manifest.Part {
	if r == nil || !r.Folder {
		return nil
	}
	if old.Left != nil && r == &old.Release {
		return old.Left
	}
	if was := m.Content(old, r); was != nil {
		return was.Pkg.Parts
	}
	if listed := m.Inventory(old); listed != nil {
		return listed.Parts
	}
	return nil
}

// Counting returns the entries of discard that this plan brings.
func (m *Match) Counting() []policy.Discard {
	return m.From.Memory.Counting(m.Desired.Policy, m.Desired.Commit)
}

// WhereItWent says why a loaded package is not among those of the commit.
func (m *Match) WhereItWent(key string) string {
	if file := m.From.Packages[key].Latest().Path; m.Desired.Tree.HasFile(file) && !m.Desired.Policy.Reads(file) {
		return "its file is excluded"
	}
	return "no longer in the repository"
}

// HasNamesake reports whether the platform has somebody else's package under the key of n.
// One of our own may have the key until a step renames or removes it.
func (m *Match) HasNamesake(n *resolve.Node) bool {
	entry := m.From.Platform[n.Key]
	if !entry.IsOtherThan(n.Pkg.UID) {
		return false
	}
	for _, old := range m.From.Packages {
		for _, uid := range []string{old.Latest().UID, old.Newest().UID} {
			if uid != "" && !entry.IsOtherThan(uid) {
				return false
			}
		}
	}
	return true
}

// KeepsParents reports whether all that a package extended as it was loaded is still the same.
func (m *Match) KeepsParents(n *resolve.Node, old *loaded.Package) bool {
	was := m.Content(old, old.Latest())
	if was == nil {
		return false
	}
	today := m.Desired.World.Parents(n, was.Pkg)
	for id, parent := range was.Parents() {
		if !jsonc.Equal(parent.Value, today[id].Value) {
			return false
		}
	}
	return true
}
