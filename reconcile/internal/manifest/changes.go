package manifest

import (
	"cmp"
	"fmt"
	"path"
	"slices"

	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
)

// This file has what later stages need to compare two versions of a package, and
// would otherwise have to know a format for.

// UIDName is what the one format with a [Package.UID] calls it.
const UIDName = "UId"

// CheckDates warns of each change since an earlier version that a platform will pass
// over, because the date stayed the same.
func (p *Package) CheckDates(was *Package) (warnings diag.List) {
	check := func(before, now *Date, what string) {
		if now != nil && before != nil && now.Text == before.Text {
			warnings.Add(diag.DateNotChanged, now.At, "%s changed, and its ModifiedOnUtc did not", what).
				Fix("set a later ModifiedOnUtc, or a site may keep what it has")
		}
	}
	if was.Version.String() != p.Version.String() {
		check(was.Dated, p.Dated, "the version of "+p.Key)
	}
	dated := map[ID]Part{}
	for _, part := range was.Parts {
		if part.Dated != nil {
			dated[part.ID] = part
		}
	}
	for _, part := range p.Parts {
		old := dated[part.ID]
		if onlyRewritten := old.Gist != "" && old.Gist == part.Gist; old.Digest != part.Digest && !onlyRewritten {
			check(old.Dated, part.Dated, fmt.Sprintf("%s of %s", part.ID, p.Key))
		}
	}
	return warnings
}

// PairParts matches the parts of two versions of a package: an artifact by its id, and
// otherwise by name. One side of a pair is nil for a part that goes or comes.
func PairParts(was, now []Part) (pairs [][2]*Part) {
	bySerial, byID, taken := map[ID]*Part{}, map[ID]*Part{}, map[*Part]bool{nil: true}
	for i, part := range was {
		if byID[part.ID] = &was[i]; part.Serial != "" {
			bySerial[ID{part.Kind, part.Serial}] = &was[i]
		}
	}
	for _, part := range now {
		taken[bySerial[ID{part.Kind, part.Serial}]] = true
	}
	for i, part := range now {
		old := bySerial[ID{part.Kind, part.Serial}]
		if namesake := byID[part.ID]; old == nil && !taken[namesake] {
			old = namesake
		}
		// A site deletes a schema that loses its descriptor, whatever else its folder has.
		if isLeftOver := old != nil && old.UID != "" && part.LacksDescriptor(); !isLeftOver {
			pairs, taken[old] = append(pairs, [2]*Part{old, &now[i]}), true
		}
	}
	for i := range was {
		if !taken[&was[i]] {
			pairs = append(pairs, [2]*Part{&was[i], nil})
		}
	}
	return pairs
}

// IsOtherThan reports whether a platform takes a later version of a part for another part.
func (p Part) IsOtherThan(now Part) bool {
	hadID := p.Serial != serialOf("", p.Key)
	return hadID && p.Serial != now.Serial || p.UID != "" && now.UID != "" && p.UID != now.UID
}

// PartChanges calls visit for each difference between two versions of a part: in its
// title and, if both can be read, in its columns. from or to is "" where a column is absent.
func PartChanges(was, now Part, visit func(path, from, to string)) {
	if was.Key != now.Key {
		visit("name", was.Key, now.Key)
	}
	if was.Metadata == nil || now.Metadata == nil {
		return
	}
	note := func(column Column, property, from, to string) {
		if from != to {
			visit("columns["+column.Name+"]"+property, from, to)
		}
	}
	unmatched := map[string]Column{}
	for _, c := range now.Metadata.Columns {
		unmatched[c.UID] = c
	}
	for _, c := range was.Metadata.Columns {
		kept, ok := unmatched[c.UID]
		delete(unmatched, c.UID)
		if ok {
			note(c, ".name", c.Name, kept.Name)
			note(c, ".type", c.Type, kept.Type)
		} else {
			note(c, "", cmp.Or(c.Type, c.Name), "")
		}
	}
	for _, c := range now.Metadata.Columns {
		if _, isNew := unmatched[c.UID]; isNew {
			note(c, "", "", cmp.Or(c.Type, c.Name))
		}
	}
}

// PlaceOfPart returns the file that describes a part, or the package's key if it has no such part.
func (p *Package) PlaceOfPart(id ID) diag.Place {
	i := slices.IndexFunc(p.Parts, func(part Part) bool { return part.ID == id })
	if i < 0 || p.Parts[i].File == "" || p.Parts[i].LacksDescriptor() {
		return p.At(p.KeyPos)
	}
	return diag.Place{Package: p.Key, File: path.Join(p.Dir, p.Parts[i].File)}
}

// PlaceOfAsset returns the line that comes nearest to a property of an asset: the
// property in one of the package's entries for it, the first entry, the array that
// lacks one, or the package's key.
func (p *Package) PlaceOfAsset(kind string, entries []jsonc.Value, property string) diag.Place {
	if len(entries) > 0 {
		pos := KeyPos(entries[0])
		for _, entry := range entries {
			pos = cmp.Or(entry.Get(property).Pos(), pos)
		}
		return p.At(pos)
	}
	header := cmp.Or(p.Root.GetFold("package"), p.Root)
	if kinds := cmp.Or(header.GetFold("assets"), header); kinds.Get(kind).Exists() {
		return p.At(kinds.NamePos(kind))
	}
	return p.At(p.KeyPos)
}
