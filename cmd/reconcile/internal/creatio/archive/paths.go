package archive

import (
	"crypto/sha256"
	"fmt"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// A pathSet has the files and folders that an archive has named so far.
type pathSet map[pathKey]pathKind

// A pathKey ignores case, as Windows and macOS do. It is a digest, so that long
// paths take no more memory than short ones.
type pathKey [sha256.Size]byte

func keyOf(file string) pathKey { return sha256.Sum256([]byte(strings.ToLower(file))) }

type pathKind int

const (
	unused pathKind = iota
	aFile
	aFolder
)

func (s pathSet) hasFile(file string) bool { return s[keyOf(file)] == aFile }

// add returns the path of a record, with forward slashes, if a file can be written
// there on any system.
func (s pathSet) add(name string) (file string, err error) {
	file = strings.ReplaceAll(name, `\`, "/")
	if leavesFolder(file) {
		return "", fmt.Errorf("it has a file named %q, which would lie outside the package's folder", name)
	}
	file = path.Clean(file)
	if _, err := filepath.Localize(file); err != nil || file == "." {
		return "", fmt.Errorf("it has a file named %q, which cannot be written", name)
	}
	switch s[keyOf(file)] {
	case aFile:
		return "", fmt.Errorf("it has %q twice, or under two names that differ only in case", file)
	case aFolder:
		return "", bothKinds(file)
	default:
		s[keyOf(file)] = aFile
		return file, s.addFoldersOf(file)
	}
}

func (s pathSet) addFoldersOf(file string) error {
	for folder := path.Dir(file); folder != "."; folder = path.Dir(folder) {
		if s.hasFile(folder) {
			return bothKinds(folder)
		}
		s[keyOf(folder)] = aFolder
	}
	return nil
}

func bothKinds(name string) error { return fmt.Errorf("it has %q as a file and as a folder", name) }

var startsAtRoot = regexp.MustCompile(`^(/|[A-Za-z]:)`)

func leavesFolder(file string) bool {
	return startsAtRoot.MatchString(file) || slices.Contains(strings.Split(file, "/"), "..")
}
