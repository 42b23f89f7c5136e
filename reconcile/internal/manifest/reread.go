package manifest

import "github.com/reconcile/reconcile/reconcile/internal/jsonc"

// ReadInstalled reads back a package that is one JSON file, or returns nil.
// source must differ from that of any package that it is folded with.
func ReadInstalled(data []byte, source jsonc.SourceID) *Package {
	root, fault := jsonc.Parse(data, source)
	if fault != nil {
		return nil
	}
	r := reader{&Package{Source: source, Root: root}}
	if isWrapped(root) {
		r.readDawiso()
	}
	return r.finish()
}
