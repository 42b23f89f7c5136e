package objects

import (
	"io/fs"
	"path"
	"slices"
	"strings"

	"github.com/go-git/go-git/v5/plumbing"
)

// A File is a non-directory below the package folder.
type File struct {
	Path    string
	Mode    fs.FileMode
	ID      plumbing.Hash // of the content; if OnDisk, of what the index has, or zero
	OnDisk  bool
	Endings Endings // if OnDisk
}

// Endings says whether Git stores a file's CRLF as LF.
type Endings uint8

// The values of Endings.
const (
	AsIs   Endings = iota // never
	Text                  // always
	IfText                // unless it looks binary, or was committed with CRLF
)

// SortFiles puts files in byte order of their paths.
func SortFiles(files []File) {
	slices.SortFunc(files, func(a, b File) int { return strings.Compare(a.Path, b.Path) })
}

// FindFile looks for a path among sorted files.
func FindFile(files []File, path string) (File, bool) {
	i, found := slices.BinarySearchFunc(files, path, func(f File, path string) int { return strings.Compare(f.Path, path) })
	if !found {
		return File{}, false
	}
	return files[i], true
}

// JoinPath is path.Join, with "" for the root.
func JoinPath(elem ...string) string {
	if p := path.Join(elem...); p != "." {
		return p
	}
	return ""
}

// SplitPath returns the folder of a path, with "" for the root, and its last element.
func SplitPath(name string) (dir, base string) { return JoinPath(path.Dir(name)), path.Base(name) }
