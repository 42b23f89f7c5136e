package manifest

import (
	"context"
	"crypto/sha256"
	"fmt"
	"io"
	"io/fs"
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

// A folderReader completes a package from its folder.
type folderReader func(reader, folder) error

// withFolder returns f with the package that its folder now holds. before is
// what the last discovery found at f's path, or nil.
func (f *file) withFolder(ctx context.Context, tree *Tree, before *file, depth depth) (*file, error) {
	var last *survey
	if before != nil {
		last = before.survey
	}
	dir := path.Dir(f.path)
	now, err := tree.survey(ctx, dir, depth, last)
	if err != nil || now == f.survey {
		return f, err
	}
	return f.complete(folder{now, func(w io.Writer, name string) error { return tree.Copy(w, path.Join(dir, name)) }})
}

// complete returns a copy of f whose package has the given content.
func (f *file) complete(content folder) (*file, error) {
	pkg := *f.header
	pkg.Dir, pkg.Files, pkg.Digest = path.Dir(f.path), content.files, digest(sumFiles(content.files))
	pkg.Faults = slices.Clone(pkg.Faults)
	r := reader{&pkg}
	for _, member := range pkg.Files {
		if !isSafeName(member.Name) {
			r.invalid(r.KeyPos, "the folder of %s holds a file named %q, which cannot be installed", r.Key, member.Name).Fix("rename the file")
		}
	}
	err := f.readFolder(r, content)
	complete := *f
	complete.pkg, complete.survey = r.finish(), content.survey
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
