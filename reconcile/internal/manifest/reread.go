package manifest

import (
	"cmp"
	"path"
	"slices"
	"strings"

	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
)

// Reread reads back the file that defines a package, or returns nil. Of a folder
// it gives only the header. source must differ from that of any package that it
// is folded with.
func Reread(name string, data []byte, source jsonc.SourceID) *Package {
	root, fault := jsonc.Parse(data, source)
	if fault != nil {
		return nil
	}
	f := recognise(name, document{root: root}, source)
	return cmp.Or(f.header, f.pkg)
}

// ReadInstalled is [Reread] for a package that is one JSON file.
func ReadInstalled(data []byte, source jsonc.SourceID) *Package { return Reread("", data, source) }

// IsSiteOwned reports whether every Creatio site has a package of that name.
func IsSiteOwned(name string) bool { return name == "Custom" || slices.Contains(primaryPackages, name) }

// CanBeSiteOwned reports whether a package is a Creatio one, from what the state records of it.
func CanBeSiteOwned(file string, isFolder bool, uid string) bool {
	return uid != "" || isFolder && isDescriptorName(file)
}

// NameOf returns the end of a path that tells its package from others: the file's
// name, with its folder's where many packages have the same.
func NameOf(file string) string {
	dir, name := path.Split(file)
	if slices.Contains([]string{"descriptor.json", "manifest.json", "package.json", "index.json"}, strings.ToLower(name)) {
		return path.Base(dir) + "/" + name
	}
	return name
}

// UsualFolder returns where a part usually lies in its package, for when its files are not known.
func (p Part) UsualFolder() string { return strings.ToUpper(p.Kind[:1]) + p.Kind[1:] + "/" + p.Key }

// Reidentified completes a part from a copy that an earlier release kept, which did
// not note the id of an artifact. file is the one that defined its package.
func (p Part) Reidentified(file string) Part {
	if p.StoresData && p.Serial == "" && !isDescriptorName(file) {
		p.Serial = serialOf("", p.Key)
	}
	return p
}
