package manifest

import (
	"crypto/sha256"
	"fmt"
	"io/fs"
	"path"
	"slices"
	"strings"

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
}

type folderReader func(reader, *Tree) error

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

// withFolder returns f with the package that its folder now holds.
func (f *file) withFolder(tree *Tree) (*file, error) {
	dir := path.Dir(f.path)
	var files []File
	for _, name := range tree.below(dir) {
		blob, err := tree.src.BlobID(name)
		if err != nil {
			return nil, err
		}
		files = append(files, File{strings.TrimPrefix(name, dir+"/"), blob})
	}
	sum := digest(sumFiles(files))
	if f.pkg != nil && f.pkg.Digest == sum {
		return f, nil
	}
	pkg, complete := *f.header, *f
	pkg.Dir, pkg.Files, pkg.Digest, pkg.Faults = dir, files, sum, slices.Clone(pkg.Faults)
	r := reader{&pkg}
	for _, member := range files {
		if !isSafeName(member.Name) {
			r.invalid(r.KeyPos, "the folder of %s holds a file named %q, which cannot be installed", r.Key, member.Name).Fix("rename the file")
		}
	}
	err := f.readFolder(r, tree)
	complete.pkg = r.finish()
	return &complete, err
}

// isSafeName reports whether a name stays inside its folder on every system,
// and cannot plant a Git directory there.
func isSafeName(name string) bool {
	for part := range strings.FieldsFuncSeq(name, func(r rune) bool { return r == '/' || r == '\\' }) {
		if part == ".." || strings.EqualFold(part, ".git") {
			return false
		}
	}
	return fs.ValidPath(strings.ToValidUTF8(name, "?"))
}

func sumFiles(files []File) (sum [sha256.Size]byte) {
	h := sha256.New()
	for _, f := range files {
		fmt.Fprintf(h, "%s\x00%s\x00", f.Name, f.Blob)
	}
	h.Sum(sum[:0])
	return sum
}

func partDigest(files []File) string {
	sum := sumFiles(files)
	return fmt.Sprintf("%x", sum[:12])
}
