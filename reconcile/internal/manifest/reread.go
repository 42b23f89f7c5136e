package manifest

import (
	"cmp"
	"slices"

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
