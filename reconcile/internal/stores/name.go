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
func (n Name) String() string {
	switch {
	case n.Asset == "":
		return n.Package
	case n.Part == "":
		return n.Package + "#" + n.Asset
	}
	return n.Package + "#" + n.Asset + "/" + n.Part
}

// Spellings returns the ways to write the name, each more precise than the last:
//
//	crm#contract/lib_owner
//	crm#objectTypes/contract/lib_owner
//	crm#objectTypes/contract/attributeTypes/lib#owner
func (n Name) Spellings() []string {
	if n.Asset == "" {
		return []string{n.String()}
	}
	long := n.Package + "#" + n.Kind + "/" + n.Asset
	if n.Part == "" {
		return []string{n.String(), long}
	}
	return []string{n.String(), long + "/" + n.Part, long + "/" + n.Property + "/" + cmp.Or(n.Target, n.Part)}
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
func Distinguish(names []Name) []string {
	const shared = ""                            // No spelling is empty.
	users := make(map[string]string, len(names)) // of each spelling, by their longest
	spellings := make([][]string, len(names))
	for i, name := range names {
		spellings[i] = name.Spellings()
		longest := spellings[i][len(spellings[i])-1]
		for _, spelling := range spellings[i] {
			if user, isUsed := users[spelling]; isUsed && user != longest {
				users[spelling] = shared
			} else {
				users[spelling] = longest
			}
		}
	}
	chosen := make([]string, len(names))
	for i := range names {
		for _, chosen[i] = range spellings[i] {
			if users[chosen[i]] != shared {
				break
			}
		}
	}
	return chosen
}
