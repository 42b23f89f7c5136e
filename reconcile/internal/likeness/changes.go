package likeness

import (
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/reconcile/reconcile/reconcile/api"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
)

// A Folder is the files of a package that its platform is given, by [manifest.FileRule.Name].
type Folder map[string]*File

// A Change makes one of our files like the export's.
type Change struct {
	api.Change
	// Path is the file to write or delete, within our folder.
	Path string
	// Part is the asset that has the file, if there is one.
	Part manifest.ID
	// From is the export's file. It is nil for a deletion.
	From *File
}

// Changes lists what would make ours like theirs, in order of name. It is empty if
// the two differ only in ways that mean nothing.
func Changes(ours, theirs Folder) (changes []Change) {
	c := comparison{ours: ours, theirs: theirs, changedParts: map[manifest.ID]bool{}, theirParts: map[manifest.ID]bool{}}
	for _, f := range theirs {
		c.theirParts[f.Part] = c.theirParts[f.Part] || !f.isNothing()
	}
	all := Folder{}
	maps.Copy(all, ours)
	maps.Copy(all, theirs)
	maps.DeleteFunc(all, func(name string, _ *File) bool { return isGitSetting(name) })
	for name, f := range all {
		if c.differs(name) {
			c.changedParts[f.Part] = true
		}
	}
	spell := ours.Speller()
	for _, name := range slices.Sorted(maps.Keys(all)) {
		our, their := ours[name], theirs[name]
		switch {
		case !c.differs(name) && !c.comesAlong(name):
		case our == nil:
			changes = append(changes, Change{api.AssetAdded, spell(name), their.Part, their})
		case their == nil:
			changes = append(changes, Change{api.AssetDeleted, our.Path, our.Part, nil})
		default:
			changes = append(changes, Change{api.AssetUpdated, our.Path, their.Part, their})
		}
	}
	return changes
}

// Unmatched returns the paths of our files that the export lacks or has with other
// content, those that a pull spares too.
func Unmatched(ours, theirs Folder) (paths []string) {
	for name, our := range ours {
		isMatched := theirs[name] != nil && theirs[name].Sum == our.Sum
		if !isMatched && !our.isNothing() && !our.IsOptional {
			paths = append(paths, our.Path)
		}
	}
	return paths
}

// BrokenDescriptor returns the path of a part's descriptor that parses for us, and does not
// in the export; or "".
func BrokenDescriptor(ours, theirs Folder) string {
	for _, name := range slices.Sorted(maps.Keys(theirs)) {
		if our, their := ours[name], theirs[name]; their.IsDescriptor && our != nil && our.isParsed && !their.isParsed {
			return their.Path
		}
	}
	return ""
}

type comparison struct {
	ours, theirs Folder
	// changedParts has each part with a real difference, and the zero ID for one outside all parts.
	changedParts map[manifest.ID]bool
	theirParts   map[manifest.ID]bool
}

// differs reports whether a file has a real difference.
func (c comparison) differs(name string) bool {
	our, their := c.ours[name], c.theirs[name]
	switch {
	case our.isNothing() && their.isNothing():
		return false
	case their == nil:
		return !isSpared(our)
	}
	return our == nil || our.Sum != their.Sum
}

// comesAlong reports whether a file with no real difference must change, because another does.
// A schema's descriptor takes the new date, and the empty .cs of a deleted schema goes too.
func (c comparison) comesAlong(name string) bool {
	our, their := c.ours[name], c.theirs[name]
	switch {
	case our == nil:
		return false
	case their == nil:
		isPartDeleted := our.Part != manifest.ID{} && c.changedParts[our.Part] && !c.theirParts[our.Part]
		return isPartDeleted && !isSpared(our)
	case their.Stamp == "" || their.Stamp == our.Stamp:
		return false
	case their.StampsPart:
		return c.changedParts[their.Part]
	}
	return len(c.changedParts) > 0
}

// isSpared reports whether a file stays though the export lacks it.
func isSpared(f *File) bool {
	isHidden := strings.HasPrefix(f.Path, ".") || strings.Contains(f.Path, "/.")
	return isHidden || f.IsOptional
}

// isGitSetting reports whether a file tells Git how to store others. One from a platform
// could have a commit drop or convert them.
func isGitSetting(name string) bool {
	asOnWindows := strings.TrimRight(strings.ToLower(path.Base(name)), ". ")
	return slices.Contains([]string{".gitattributes", ".gitignore", ".gitmodules", ".lfsconfig"}, asOnWindows)
}

// Speller returns a function that spells a new file's top folder as the folder's other
// files do: beside schemas/A, the export's Schemas/B becomes schemas/B.
func (f Folder) Speller() func(name string) string {
	spellings := map[string]string{}
	for _, name := range slices.Sorted(maps.Keys(f)) {
		standard, _, _ := strings.Cut(name, "/")
		spellings[standard], _, _ = strings.Cut(f[name].Path, "/")
	}
	return func(name string) string {
		standard, _, _ := strings.Cut(name, "/")
		if spelling, ok := spellings[standard]; ok {
			return spelling + name[len(standard):]
		}
		return name
	}
}

// Pointer returns the path of the first file that is a Git LFS pointer, or "".
func (f Folder) Pointer() string {
	for _, name := range slices.Sorted(maps.Keys(f)) {
		if f[name].IsPointer {
			return f[name].Path
		}
	}
	return ""
}
