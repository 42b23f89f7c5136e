package manifest

import (
	"context"
	"crypto/sha256"
	"fmt"
	"io"
	"path"
	"slices"
	"strings"
)

// A folder is the content of a folder package, wherever that is kept.
type folder struct {
	*survey
	// copy writes the content of a file to w.
	copy func(w io.Writer, name string) error
}

// A folderFormat is what sets one kind of folder package apart.
type folderFormat struct {
	// readParts completes a package from its folder.
	readParts func(reader, folder) error
	// owns reports whether a file is one that the platform is given.
	owns func(name string) bool
	// parses reports whether the platform takes a file for structured data.
	parses func(name string) bool
}

// withFolder returns f with the package that its folder now holds. before is
// what the last discovery found at f's path, or nil.
func (f *file) withFolder(ctx context.Context, tree *Tree, before *file, scope scope) (*file, error) {
	var last *survey
	if before != nil {
		last = before.survey
	}
	dir := path.Dir(f.path)
	files, err := tree.filesOf(ctx, dir, f.keeps(scope))
	if err != nil {
		return nil, err
	}
	now, err := tree.survey(ctx, dir, files, scope.depth, last)
	if err != nil || now == f.survey {
		return f, err
	}
	return f.complete(folder{now, func(w io.Writer, name string) error { return tree.Copy(w, path.Join(dir, name)) }})
}

// keeps returns the test of whether a file of f's folder is part of the package.
func (f *file) keeps(scope scope) func(name string) bool {
	return func(name string) bool { return !scope.ownFilesOnly || f.format.owns(name) }
}

// complete returns a copy of f whose package has the given content.
func (f *file) complete(content folder) (*file, error) {
	pkg := *f.header
	pkg.Dir, pkg.Files, pkg.Digest = path.Dir(f.path), content.files, digest(sumFiles(content.files))
	pkg.Faults = slices.Clone(pkg.Faults)
	r := reader{&pkg}
	r.checkContent(f.format, content.survey)
	err := f.format.readParts(r, content)
	complete := *f
	complete.pkg, complete.survey = r.finish(), content.survey
	return &complete, err
}

// findFile looks a name up in files, which are in order of name.
func findFile(files []File, name string) (File, bool) {
	i, found := slices.BinarySearchFunc(files, name, func(f File, name string) int { return strings.Compare(f.Name, name) })
	if !found {
		return File{}, false
	}
	return files[i], true
}

func sumFiles(files []File) (sum [sha256.Size]byte) {
	h := sha256.New()
	var line []byte
	for _, f := range files {
		line = append(append(line[:0], f.Name...), 0)
		line = append(append(line, f.Blob...), 0)
		h.Write(line)
	}
	h.Sum(sum[:0])
	return sum
}

func partDigest(files []File) string {
	sum := sumFiles(files)
	return fmt.Sprintf("%x", sum[:12])
}
