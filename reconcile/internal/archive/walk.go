package archive

import (
	"fmt"
	"io"
	"path"
	"slices"
	"strings"
)

// A walk is one pass over an archive.
type walk struct {
	under string
	visit Visitor
	budget
}

func (w *walk) offer(e Entry, content io.Reader) error {
	if w.under != "" && w.under != e.Package && w.under != e.Path() {
		return nil
	}
	return w.visit(e, content)
}

// A budget counts entries against the limits, by the sizes that they declare.
type budget struct {
	entries int
	size    uint64
}

func (b *budget) spend(size uint64) error {
	b.entries++
	b.size += min(size, MaxSize+1)
	switch {
	case b.entries > MaxEntries:
		return tooMany()
	case b.size > MaxSize:
		return tooLarge()
	}
	return nil
}

func tooMany() *Error {
	return &Error{Cause: fmt.Sprintf("holds more than %d files", MaxEntries), Limit: true}
}

func tooLarge() *Error {
	return &Error{Cause: fmt.Sprintf("unpacks to more than %d GiB", MaxSize>>30), Limit: true}
}

// A nameSet is the files of one folder tree, and with false the folders that they lie in.
type nameSet map[string]bool

// add returns the clean form of a name, if a file can be written under it
// beside those that came before.
func (s nameSet) add(written string) (string, error) {
	name := strings.ReplaceAll(written, `\`, "/")
	if leaves(name) {
		return "", faulty("holds a file named %q, which would lie outside the package", written)
	}
	name = path.Clean(name)
	if name == "." || len(name) > 4*maxName || strings.ContainsRune(name, 0) {
		return "", faulty("holds a file named %.80q, which cannot be written", written)
	}
	if _, taken := s[name]; taken {
		return "", faulty("holds %q twice", name)
	}
	s[name] = true
	return name, s.addFolders(name)
}

func (s nameSet) addFolders(name string) error {
	for dir := path.Dir(name); dir != "."; dir = path.Dir(dir) {
		isFile, known := s[dir]
		switch {
		case isFile:
			return faulty("holds %q as a file and as a folder", dir)
		case known:
			return nil
		}
		s[dir] = false
	}
	return nil
}

// leaves reports whether a name reaches out of its folder on any system.
func leaves(name string) bool {
	hasDrive := len(name) > 1 && name[1] == ':'
	climbs := strings.Contains(name, "..") && slices.Contains(strings.Split(name, "/"), "..")
	return hasDrive || climbs || strings.HasPrefix(name, "/")
}

// An entryReader reads the declared size, and reports anything less as damage.
type entryReader struct {
	from io.Reader
	left int64
}

func (r *entryReader) Read(p []byte) (int, error) {
	if r.left == 0 {
		return 0, io.EOF
	}
	n, err := r.from.Read(p[:min(int64(len(p)), r.left)])
	r.left -= int64(n)
	endsWell := err == io.EOF && r.left == 0
	if err != nil && !endsWell {
		return n, damaged(err)
	}
	return n, err
}
