// Package archive streams the files out of packed packages: a Creatio .gz, a
// .zip of those, or a .zip of a package's folder.
package archive

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"path"
	"strings"
)

// The limits of one archive, with all that is packed inside it.
const (
	MaxSize    = 1 << 30 // in bytes, packed or unpacked
	MaxEntries = 100_000
	maxName    = 1024 // in characters
)

// HasExtension reports whether a file is named as an archive.
func HasExtension(name string) bool {
	ext := path.Ext(name)
	return strings.EqualFold(ext, ".gz") || strings.EqualFold(ext, ".zip")
}

// IsHeader reports whether a name is that of the file which heads a package's folder.
func IsHeader(name string) bool {
	return strings.EqualFold(name, "descriptor.json") || strings.EqualFold(name, "manifest.json")
}

// An Error is a fault of the archive itself, as opposed to a failure to read it.
type Error struct {
	Cause string
	// Limit is set when the archive may be fine but is more than we accept.
	Limit bool
}

func (e *Error) Error() string { return "the archive " + e.Cause }

func faulty(format string, args ...any) *Error { return &Error{Cause: fmt.Sprintf(format, args...)} }

func damaged(err error) *Error {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return faulty("is cut off")
	}
	return faulty("is damaged (%v)", err)
}

// An Entry is a file of a package. Its paths have forward slashes and stay inside.
type Entry struct {
	// Package is the .gz file or the folder that has the package, or "" if the
	// archive is the package.
	Package string
	Name    string
	Size    int64
}

// Path returns where e lies in the archive.
func (e Entry) Path() string { return path.Join(e.Package, e.Name) }

// A Visitor gets an entry, whose content it need not read. It may return [SkipPackage].
type Visitor func(e Entry, content io.Reader) error

// SkipPackage tells [Reader.Walk] to go on with the next package.
var SkipPackage = errors.New("skip this package") //nolint:revive,staticcheck // Named as fs.SkipDir is.

// An Opener returns the bytes of an archive from the start, and their number.
type Opener func() (io.ReadCloser, int64, error)

// A Reader is an open archive. It is not safe for concurrent use.
type Reader struct {
	file *seeker
	zip  *Zip // nil for a .gz
}

// Open tells the format by the first bytes, since clio gives either format any name.
func Open(open Opener) (*Reader, error) {
	file, err := newSeeker(open)
	if err != nil {
		return nil, err
	}
	r := &Reader{file: file}
	switch magic := file.peek(2); {
	case file.size > MaxSize:
		err = tooLarge()
	case bytes.Equal(magic, []byte("PK")):
		if err = file.keepTail(tailSize); err == nil {
			r.zip, err = OpenZip(file, file.size)
		}
	case !bytes.Equal(magic, []byte("\x1f\x8b")):
		err = faulty("is in neither the gzip nor the zip format")
	}
	if err != nil {
		file.close()
		return nil, r.blame(err)
	}
	return r, nil
}

// Close releases the archive.
func (r *Reader) Close() { r.file.close() }

// Walk visits the package or the file at a path in the archive, or with "" all
// of it. What is wrong with the archive is reported as an [*Error], also by the
// content of an entry.
func (r *Reader) Walk(under string, visit Visitor) error {
	if r.zip != nil {
		return r.blame(r.zip.Walk(under, visit))
	}
	w := &walk{under: under, visit: visit}
	return r.blame(w.gzip("", io.NewSectionReader(r.file, 0, r.file.size)))
}

// blame keeps a source that failed from passing for a damaged archive.
func (r *Reader) blame(err error) error {
	if err != nil && r.file.failure != nil {
		return r.file.failure
	}
	return err
}
