package stores

import (
	"cmp"
	"slices"
)

// A Name is what people call a store. It is only ever turned into text, and never
// read back from text: keys may hold any separator.
type Name struct {
	// Package has the data. For an asset that a patch adds, that is the base.
	Package string
	// Kind and Asset are empty for the package itself.
	Kind, Asset string
	// Property is where a part of the asset stands, and Part its name there.
	Property, Part string
	// Target is the asset that the part refers to, as package#asset.
	Target string
}

// OfAsset returns the name of the asset that has a part.
func (n Name) OfAsset() Name { return Name{Package: n.Package, Kind: n.Kind, Asset: n.Asset} }

// OfPackage returns the name of the package that has an asset.
func (n Name) OfPackage() Name { return Name{Package: n.Package} }

// String returns the shortest spelling.
func (n Name) String() string { return n.Spellings()[0] }

// Spellings returns the ways to write the name, each more precise than the last:
//
//	crm#contract/lib_owner
//	crm#objectTypes/contract/lib_owner
//	crm#objectTypes/contract/attributeTypes/lib#owner
func (n Name) Spellings() []string {
	if n.Asset == "" {
		return []string{n.Package}
	}
	short, long := n.Package+"#"+n.Asset, n.Package+"#"+n.Kind+"/"+n.Asset
	if n.Part == "" {
		return []string{short, long}
	}
	return []string{short + "/" + n.Part, long + "/" + n.Part, long + "/" + n.Property + "/" + cmp.Or(n.Target, n.Part)}
}

// Names returns the spellings of a store and of all that it lies within, the narrowest
// first. A store that a patch added goes by that patch's key too.
func (s *Store) Names() []string {
	names := slices.Concat(s.Name.Spellings(), s.Name.OfAsset().Spellings(), []string{s.Name.Package})
	if s.Patch != "" {
		inPatch := Name{Package: s.Patch, Kind: s.Name.Kind, Asset: s.Name.Asset}
		names = append(append(names, inPatch.Spellings()...), s.Patch)
	}
	return names
}

// Distinguish gives each name the shortest spelling that it shares with no other.
func Distinguish(names []Name) map[Name]string {
	users := map[string]map[string]bool{} // of each spelling, by their longest
	for _, name := range names {
		spellings := name.Spellings()
		for _, spelling := range spellings {
			if users[spelling] == nil {
				users[spelling] = map[string]bool{}
			}
			users[spelling][spellings[len(spellings)-1]] = true
		}
	}
	chosen := map[Name]string{}
	for _, name := range names {
		for _, spelling := range name.Spellings() {
			if chosen[name] = spelling; len(users[spelling]) == 1 {
				break
			}
		}
	}
	return chosen
}
