package manifest

import "slices"

// withoutEntities returns folders without the entities that ours, or an earlier one of
// the folders, has under the same UId.
func withoutEntities(folders, ours []Folder) (rest []Folder) {
	taken := map[string]bool{}
	take := func(f Folder) {
		for _, part := range f.Parts {
			taken[part.UID] = part.UID != ""
		}
	}
	for _, f := range ours {
		take(f)
	}
	for _, f := range folders {
		left := Folder{Key: f.Key}
		for _, part := range f.Parts {
			if part.isEntity() && !taken[part.UID] {
				left.Parts = append(left.Parts, part)
			}
		}
		take(left)
		rest = append(rest, left)
	}
	return rest
}

// withoutColumns takes the columns that ours declare out of folders, in place.
func withoutColumns(folders, ours []Folder) []Folder {
	declared := map[string]bool{}
	for _, f := range ours {
		for _, part := range f.Parts {
			for _, c := range part.columns() {
				declared[c.UID] = true
			}
		}
	}
	isOurs := func(c Column) bool { return declared[c.UID] }
	for _, f := range folders {
		for i, part := range f.Parts {
			if slices.ContainsFunc(part.columns(), isOurs) {
				rest := *part.Metadata
				rest.Columns = slices.DeleteFunc(slices.Clone(rest.Columns), isOurs)
				f.Parts[i].Metadata = &rest
			}
		}
	}
	return folders
}

func (p Part) columns() []Column {
	if p.Metadata == nil {
		return nil
	}
	return p.Metadata.Columns
}

// Untaken returns the parts of a forgotten package, less the entities and the columns
// that our packages have taken over.
func Untaken(forgotten []Part, ours []Folder) []Part {
	entities := withoutColumns(withoutEntities([]Folder{{Parts: forgotten}}, ours), ours)[0].Parts
	return append(slices.DeleteFunc(slices.Clone(forgotten), Part.isEntity), entities...)
}
