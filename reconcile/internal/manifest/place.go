package manifest

import (
	"cmp"
	"path"
	"strings"
)

// PathIn returns the usual path of the file that defines p, if p is kept in dir.
func (p *Package) PathIn(dir string) string {
	if p.IsFolder() {
		return path.Join(dir, p.Key, path.Base(p.Path))
	}
	return path.Join(dir, p.EntryName())
}

// PathBeside is [Package.PathIn] for keeping p next to another package, and in the same
// manner: NAME/branches/VERSION beside such a folder, and b/b.json beside a/a.json.
func (p *Package) PathBeside(other *Package) string {
	dir, name := path.Dir(other.Path), path.Base(other.Path)
	isBranch := other.Format == "Creatio" && strings.EqualFold(path.Base(path.Dir(dir)), "branches")
	isNamedByFolder := dir != "." && NameOf(other.Path) != name
	hasOwnFolder := other.IsFolder() || isNamedByFolder || path.Base(dir) == other.Key
	switch {
	case isBranch && p.Format == other.Format:
		version := cmp.Or(p.Version.String(), path.Base(dir))
		return path.Join(dir, "../../..", p.Key, "branches", version, path.Base(p.Path))
	case isBranch:
		return p.PathIn(path.Join(dir, "../../.."))
	case !hasOwnFolder:
		return p.PathIn(dir)
	case p.IsFolder() || other.IsFolder():
		return p.PathIn(path.Dir(dir))
	}
	if isNamedByKey := strings.TrimSuffix(name, path.Ext(name)) == other.Key; isNamedByKey {
		name = p.EntryName()
	}
	return path.Join(path.Dir(dir), p.Key, name)
}
