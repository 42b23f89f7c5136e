package manifest

import (
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
)

// A file is the outcome of reading one JSON file: a package, a wreck, or neither.
type file struct {
	path, blob string
	source     jsonc.SourceID
	wreck      *wreck
	pkg        *Package
	// For a folder package, header is what this file alone says, and
	// readFolder completes a copy of it.
	header     *Package
	readFolder folderReader
	survey     *survey // of the folder
}

// readFile recognises the format of a file and reads it. A new format is a
// case here.
func readFile(tree *Tree, name, blob string, source jsonc.SourceID) (*file, error) {
	root, wreck, err := tree.parse(name, source)
	if err != nil {
		return nil, err
	}
	f := &file{path: name, blob: blob, source: source, wreck: wreck}
	r := reader{&Package{Path: name, Source: source, Root: root}}
	switch {
	case isCreatio(name, root):
		f.readFolder = r.readCreatio()
	case isWrapped(root), isFlat(root):
		r.readDawiso()
	case isInstallHub(root):
		f.readFolder = r.readInstallHub()
	default:
		return f, nil
	}
	if f.readFolder != nil {
		f.header = r.Package
	} else {
		f.pkg = r.finish()
	}
	return f, nil
}
