package stores

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/reconcile/reconcile/reconcile/internal/diag"
)

// A Loss is a store that a step takes away.
type Loss struct {
	Store
	// What completes "the plan …".
	What string
	At   diag.Place
	// Base is set if the store is a patch that cannot be read. The data is then the base's.
	Base string
	// Remedy says how to bring back the evidence that an opaque store lacks, if that can be done.
	Remedy string
	// IfTaken is set if the store exists only if the platform took an unfinished step.
	IfTaken bool
}

// Owner returns the package that has the data.
func (l *Loss) Owner() string { return cmp.Or(l.Base, l.Name.Package) }

// Causes returns the other stores whose loss brings this one about.
func (l *Loss) Causes() (names []Name) {
	for _, name := range append([]Name{l.Name}, l.Needs...) {
		names = append(names, name, name.OfAsset(), name.OfPackage())
	}
	return slices.DeleteFunc(names, func(name Name) bool { return name == l.Name })
}

// Words are what a message calls a store.
type Words struct {
	// Asset and Part are nouns, such as "object type" and "attribute". With no
	// noun, an asset goes by its kind.
	Asset, Part string
	// Mark is the noun for the mark. The default is "type".
	Mark string
	// Doubt is set for an opaque store. See [Opaque].
	Doubt string
}

// Lost returns the stores of before that after does not keep.
func Lost(before []Store, after *Set) (losses []Loss) {
	for _, s := range before {
		if !after.Keeps(s) {
			losses = append(losses, Loss{Store: s, What: after.fateOf(s)})
		}
	}
	return losses
}

// Renewed is the loss of a store that one step deletes and adds again.
func Renewed(s Store) Loss { return Loss{Store: s, What: "deletes and adds again " + s.String()} }

// Outermost drops repeats, and the losses that go with the loss of their whole asset.
func Outermost(losses []Loss) []Loss {
	isWholeAsset := func(l Loss) bool { return l.Name == l.Name.OfAsset() && !l.Empty && !l.IsOpaque() }
	lostAssets := map[Name]bool{}
	for _, l := range losses {
		if isWholeAsset(l) {
			lostAssets[l.Name] = true
		}
	}
	seen := map[[2]ID]bool{}
	return slices.DeleteFunc(losses, func(l Loss) bool {
		key := [2]ID{l.ID, {Package: l.Name.Package, Key: l.Name.Asset}}
		isRepeat := seen[key]
		seen[key] = true
		return isRepeat || !isWholeAsset(l) && lostAssets[l.Name.OfAsset()]
	})
}

// fateOf says what has become of a store that the set does not keep.
func (set *Set) fateOf(s Store) string {
	successor := set.byPlace[s.ID.place()]
	switch {
	case s.IsOpaque():
		return "may lose " + s.Words.Doubt
	case s.Name.Asset == "" && successor == nil:
		return "removes " + s.Name.Package
	case s.Name.Asset == "":
		return "puts another kind of package in the place of " + s.Name.Package
	case successor == nil && s.Name.Part != "" && set.opaque[s.ID.asset()]:
		return fmt.Sprintf("drops %s, as far as can be read", s)
	case successor == nil && s.Name.Part != "":
		return fmt.Sprintf("takes the %s %s off %s", s.Words.Part, diag.Show(s.Name.Part), s.asset())
	case successor == nil:
		return "deletes " + s.String()
	case successor.ID.Supplier != s.ID.Supplier:
		return Renewed(s).What
	case successor.Empty && !s.Empty:
		return fmt.Sprintf("makes %s inactive", s)
	}
	return fmt.Sprintf("changes the %s of %s", cmp.Or(s.Words.Mark, "type"), s)
}

// String describes a store: "the column Total of the entity Order of Sales".
func (s Store) String() string {
	switch {
	case s.Name.Part != "":
		return fmt.Sprintf("the %s %s of %s", s.Words.Part, diag.Show(s.Name.Part), s.asset())
	case s.Words.Part != "":
		return fmt.Sprintf("the %s of %s", s.Words.Part, s.asset())
	}
	return s.asset()
}

func (s Store) asset() string {
	switch n := s.Name; {
	case s.Words.Asset != "":
		return fmt.Sprintf("the %s %s of %s", s.Words.Asset, diag.Show(n.Asset), n.Package)
	case n.Asset == n.Kind:
		return fmt.Sprintf("%s of %s", n.Kind, n.Package)
	default:
		return fmt.Sprintf("%s %s of %s", n.Kind, diag.Show(n.Asset), n.Package)
	}
}
