package dawiso

import (
	"slices"
	"strings"

	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
	"github.com/reconcile/reconcile/reconcile/internal/stores"
)

// An Asset is one asset as a platform has it, with all that its stores depend on.
type Asset struct {
	Base, Kind, Key string
	// Supplier is the patch that added the asset, or "".
	Supplier string
	// Own is the asset as its base and patches wrote it, and Value has what it
	// inherits too.
	Own, Value jsonc.Value
	// Line has its ancestors as package#asset, the top one last. Unsure is set if
	// we have no copy of that one.
	Line   []string
	Unsure bool
	// Resolve follows one of its references to an asset of a kind.
	Resolve func(kind string, reference jsonc.Value) Target

	// Partial is set if the asset lies in a base of which we have no copy. Own is
	// then what patches say of it, and is absent if they say nothing.
	Partial bool
	// Declared is set if the first patch to name a partial asset gave no action,
	// and so may have added it.
	Declared bool
	// BaseEntries are where the entries of a partial asset stand that are the base's:
	// patches only update those.
	BaseEntries []jsonc.Pos
}

// HasKey reports whether the asset is known by a key, and not by its content.
func (a Asset) HasKey() bool { return a.Own.Get("key").Text() != "" }

// Type describes the type of an attribute. Two versions of another type cannot have
// the same stored values.
func (a Asset) Type() string { return TypeOf(a.Value, a.root(), StoredTypeFeatures) }

// Bare returns the asset with nothing but its key.
func (a Asset) Bare() jsonc.Value { return only(a.Value, []string{"key"}) }

// A Target is where a reference leads.
type Target struct {
	// Readings are the assets that it may mean, the likeliest first.
	Readings []Ref
	// Guessed is set for a name with no # that no copy confirms.
	Guessed bool
}

// A Ref is an asset of a package.
type Ref struct{ Package, Key string }

func (r Ref) String() string { return r.Package + "#" + r.Key }

// Spelling returns one spelling for all the ways in which the package base can
// name an asset: x, base#x and base_x are one, as are core#x and core_x. Two
// assets may share a spelling, so it serves only as a name and as a guess.
func Spelling(base, name string) string {
	return strings.TrimPrefix(strings.ReplaceAll(name, "#", "_"), base+"_")
}

// spelling is [Spelling], but leaves the key of a local asset as it is.
func (a Asset) spelling(reference jsonc.Value, t Target) string {
	if isLocalKey := !t.Guessed && t.Readings[0] == (Ref{a.Base, reference.Text()}); isLocalKey {
		return reference.Text()
	}
	return Spelling(a.Base, reference.Text())
}

// A speller writes a reference for use in an ID.
type speller func(kind string, reference jsonc.Value) string

// identify gives s the ID that build makes of resolved references, and what it goes
// by where one of them is a guess. It returns the assets that they lead to.
func (a Asset) identify(s *stores.Store, build func(speller) stores.ID) (targets []stores.Name) {
	guessed, mayBeLocal := false, false
	var spellings, places []string // of each reference, in the order in which build asks for them
	s.ID = build(func(kind string, reference jsonc.Value) string {
		t := a.Resolve(kind, reference)
		r := stores.Reference{Text: reference.Text(), Guessed: t.Guessed}
		for _, reading := range t.Readings {
			r.Readings = append(r.Readings, stores.Name{Package: reading.Package, Kind: kind, Asset: reading.Key})
		}
		guessed, targets = guessed || t.Guessed, append(targets, r.Readings...)
		if t.Guessed && slices.ContainsFunc(t.Readings, a.mayOwn) {
			mayBeLocal, r.Readings = true, nil
		}
		// A guess that leads to another package is not a local asset of the same spelling.
		spelling, place := a.spelling(reference, t), "?foreign "
		if a.mayOwn(t.Readings[0]) {
			place = "?local "
		}
		s.References, spellings, places = append(s.References, r), append(spellings, "?"+spelling), append(places, place+spelling)
		return t.Readings[0].String()
	})
	if targets == nil {
		return nil
	}
	blurred, placed := build(inTurn(spellings)), build(inTurn(places))
	switch {
	case !guessed:
		s.Blurs = append(s.Blurs, blurred, placed)
	case mayBeLocal:
		s.ID, s.Guesses = blurred, append(s.Guesses, blurred)
	default:
		s.ID, s.Guesses, s.Blurs = placed, append(s.Guesses, placed), append(s.Blurs, blurred)
	}
	return targets
}

// inTurn spells references with texts that are worked out already.
func inTurn(texts []string) speller {
	return func(string, jsonc.Value) (text string) {
		text, texts = texts[0], texts[1:]
		return text
	}
}

// mayOwn reports whether r is an asset of a's own base, or of a package that is not known.
func (a Asset) mayOwn(r Ref) bool { return r.Package == "" || r.Package == a.Base }

// respell returns an object with each property that is a reference written by spell.
// form may be nil.
func respell(object jsonc.Value, form *Form, spell speller) jsonc.Value {
	return object.Map(func(name string, v jsonc.Value) jsonc.Value {
		reference := MeaningOf(name).Strings
		if row := form.Property(name); reference == nil && row != nil {
			reference = row.Refers
		}
		if reference == nil || !reference.IsName(v.Text()) {
			return v
		}
		return jsonc.NewString(v.Pos(), spell(reference.Kinds[0], v))
	})
}

// root returns the top ancestor, or "".
func (a Asset) root() string {
	if len(a.Line) == 0 {
		return ""
	}
	return a.Line[len(a.Line)-1]
}

// readAncestors returns those of which we have a copy.
func (a Asset) readAncestors() []string {
	if a.Unsure {
		return a.Line[:len(a.Line)-1]
	}
	return a.Line
}

// Decisive returns the paths within an asset on which its other stores depend, so
// that any excerpt of it must have them. An empty path is the whole asset.
func Decisive(kind string) [][]string {
	k, paths := KindOf(kind), [][]string{{"state"}, {"extends"}, {"type"}, {"dataType"}}
	switch {
	case k.KnownBy != nil && k.KnownBy != byComponentID:
		return [][]string{nil}
	case k.Frozen.Property != "":
		return append(paths, []string{k.Frozen.Property})
	case kind == AttributeKind:
		for _, feature := range StoredTypeFeatures {
			paths = append(paths, []string{"features", feature})
		}
	}
	return paths
}

// Outline cuts an asset down to what its stores depend on.
func Outline(kind string, asset jsonc.Value) jsonc.Value {
	decisive := Decisive(kind)
	if decisive[0] == nil {
		return asset
	}
	return asset.Map(func(name string, v jsonc.Value) jsonc.Value {
		switch {
		case slices.Contains(KindOf(kind).Lists(), name):
			return v.Map(func(_ string, entry jsonc.Value) jsonc.Value { return only(entry, entryNames) })
		case name == "key", slices.ContainsFunc(decisive, func(path []string) bool { return path[0] == name }):
			return v
		}
		return jsonc.Value{}
	})
}

// only drops the other properties of an object.
func only(object jsonc.Value, names []string) jsonc.Value {
	return filter(object, func(name string) bool { return name == "" || slices.Contains(names, name) })
}

func filter(object jsonc.Value, keep func(name string) bool) jsonc.Value {
	return object.Map(func(name string, v jsonc.Value) jsonc.Value {
		if keep(name) {
			return v
		}
		return jsonc.Value{}
	})
}
