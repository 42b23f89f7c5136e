// Package stores has the one rule by which losses are found. A store is a place
// where people's data lives, and
//
//	the losses of a step = the stores before it − the stores after it
//
// Each format has a function that gives its stores: see dawiso.Asset.Stores,
// creatio.Site.Stores and manifest/stores.go. This package knows no format.
package stores

import (
	"cmp"
	"slices"
)

// An ID is all that must stay the same for a store to keep its data. References
// in it are resolved, so that another spelling gives the same ID.
type ID struct {
	Package, Kind, Key, Part string
	// Supplier is the patch that added the asset, if one did.
	Supplier string
	// Mark is a property such as an attribute's type.
	Mark string
}

// A Store is a place where people's data lives.
type Store struct {
	ID ID
	// Keeps are other stores whose data this one can take over. A text column
	// keeps each shorter one.
	Keeps []ID

	// Evidence can come and go while the platform stays the same, as when the copy
	// of a parent is deleted. Guesses are what a store goes by for lack of some
	// evidence, and Blurs what it would go by without evidence that is at hand.
	// A guess and an equal blur are one store.
	Guesses, Blurs []ID

	// References are those in the ID. Two spellings can blur alike, as crm#v2_x and
	// crm_v2#x do, so a keeper must agree with them too.
	References []Reference

	// Empty is set for an asset that has no data, such as a colour or an inactive
	// attribute. Losing one matters only to a protected package.
	Empty bool

	Name Name
	// Patch is the patch that added the store's asset, or "". The store is that patch's too.
	Patch string
	// Needs are the stores that this one cannot outlive. An attribute's place on
	// an object type needs the attribute.
	Needs []Name
	Words Words
}

// A Reference is a name within a store's ID.
type Reference struct {
	Text string
	// Readings are the assets that it may mean. It is nil if that could be any.
	Readings []Name
	Guessed  bool
}

func (r Reference) mayMean(other Reference) bool {
	isSameGuess := r.Text == other.Text && (r.Guessed || other.Guessed)
	isShared := func(reading Name) bool { return slices.Contains(other.Readings, reading) }
	return isSameGuess || r.Readings == nil || other.Readings == nil || slices.ContainsFunc(r.Readings, isShared)
}

// agreesWith is false if two stores state as many references, and those lead to other assets.
func (s *Store) agreesWith(other *Store) bool {
	isLost := func(r Reference) bool { return !slices.ContainsFunc(other.References, r.mayMean) }
	return len(s.References) != len(other.References) || !slices.ContainsFunc(s.References, isLost)
}

// Opaque returns the one store that stands for data which cannot be read. Its
// mark says what that data depends on. doubt completes "the plan may lose …".
func Opaque(id ID, name Name, doubt string) Store {
	return Store{ID: id, Guesses: []ID{id}, Name: name, Words: Words{Doubt: doubt}}
}

// IsOpaque reports whether s stands for data that cannot be read.
func (s *Store) IsOpaque() bool { return s.Words.Doubt != "" }

// A Set is the stores of a platform at one time, or of a part of it. It is not safe for
// concurrent use.
type Set struct {
	list []Store
	ids  index
	// The other indexes are made when a store is first missed.
	guesses, blurs index
	// byPlace has the stores by ID without mark and supplier, to word a loss.
	byPlace map[ID]*Store
	// opaque has the assets with an opaque store.
	opaque map[ID]bool
}

// An index finds stores by an ID.
type index map[ID][]*Store

func (x index) add(s *Store, ids ...ID) {
	for _, id := range ids {
		x[id] = append(x[id], s)
	}
}

// NewSet indexes stores.
func NewSet(list []Store) *Set {
	set := &Set{list: list, ids: make(index, len(list))}
	for i := range list {
		set.ids.add(&list[i], list[i].ID)
		set.ids.add(&list[i], list[i].Keeps...)
	}
	return set
}

func (set *Set) completeIndexes() {
	set.guesses, set.blurs, set.byPlace, set.opaque = index{}, index{}, map[ID]*Store{}, map[ID]bool{}
	for i := range set.list {
		s := &set.list[i]
		set.guesses.add(s, s.Guesses...)
		set.blurs.add(s, s.Blurs...)
		set.byPlace[s.ID.place()] = s
		if s.IsOpaque() {
			set.opaque[s.ID.asset()] = true
		}
	}
}

// Keeper returns the store of the set that has the data of s, or nil. An empty store
// keeps only an empty one.
func (set *Set) Keeper(s Store) *Store {
	find := func(x index, ids ...ID) *Store {
		for _, id := range ids {
			for _, found := range x[id] {
				if (s.Empty || !found.Empty) && s.agreesWith(found) {
					return found
				}
			}
		}
		return nil
	}
	if keeper := find(set.ids, s.ID); keeper != nil {
		return keeper
	}
	if set.guesses == nil {
		set.completeIndexes()
	}
	return cmp.Or(find(set.guesses, s.Blurs...), find(set.blurs, s.Guesses...))
}

// Keeps reports whether s has a [Set.Keeper].
func (set *Set) Keeps(s Store) bool { return set.Keeper(s) != nil }

func (id ID) place() ID { return ID{Package: id.Package, Kind: id.Kind, Key: id.Key, Part: id.Part} }
func (id ID) asset() ID { return ID{Package: id.Package, Kind: id.Kind, Key: id.Key} }
