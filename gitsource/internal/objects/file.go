package objects

import (
	"fmt"
	"io/fs"
	"path"
	"slices"
	"strings"

	"github.com/go-git/go-git/v5/plumbing"

	"github.com/reconcile/reconcile/gitsource/internal/disk"
)

// A File is a non-directory below the package folder.
type File struct {
	Path    string
	Mode    fs.FileMode
	ID      plumbing.Hash // of the content; if OnDisk, of what the index has, or zero
	OnDisk  bool
	Endings Endings // if OnDisk
	// LinkAsFile is set for a link whose target is the content of a regular file on
	// disk, as with core.symlinks=false.
	LinkAsFile bool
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

// The limits of a listing. A few small trees that name each other many times over
// would otherwise expand without end.
const (
	maxDepth     = 512
	maxEntries   = 2_000_000
	maxPathBytes = 256 << 20
)

// A ListingSize holds a tree, an index or a folder on disk to the limits of a listing.
type ListingSize struct{ entries, pathBytes int }

// Add counts an entry of dir, which is "" or ends in a slash. The error matches [disk.ErrTooLarge].
func (s *ListingSize) Add(dir, name string) error {
	s.entries++
	s.pathBytes += len(dir) + len(name)
	switch {
	case s.entries > maxEntries:
		return errTooManyEntries
	case s.pathBytes > maxPathBytes:
		return fmt.Errorf("it is %w: its paths add up to more than %d MiB", disk.ErrTooLarge, maxPathBytes>>20)
	case len(dir)+len(name) > maxDepth && strings.Count(dir, "/")+strings.Count(name, "/") > maxDepth:
		return fmt.Errorf("it is %w: its folders are nested more than %d deep", disk.ErrTooLarge, maxDepth)
	}
	return nil
}

var errTooManyEntries = fmt.Errorf("it is %w: it has more than %d entries", disk.ErrTooLarge, maxEntries)
