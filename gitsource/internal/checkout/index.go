package checkout

import (
	"bytes"
	"crypto/sha1"
	"encoding/binary"
	"errors"
	"fmt"
	"io/fs"

	"github.com/go-git/go-git/v5/plumbing"

	"github.com/reconcile/reconcile/gitsource/internal/disk"
	"github.com/reconcile/reconcile/gitsource/internal/objects"
)

const maxIndex = 256 << 20

// The layout of the index is in gitformat-index(5). go-git's decoder drops the
// assume-unchanged bit, and refuses a sparse index.
const (
	indexHeaderSize = 12

	// Where the fields of an entry begin.
	modeAt, idAt, flagsAt, afterFlags = 24, 40, 60, 62

	assumeUnchangedFlag = 0x8000
	extendedFlag        = 0x4000
	stageFlags          = 0x3000
	skipWorktreeFlag    = 0x4000 // among the extended flags
)

var (
	errIndex      = errors.New("malformed index")
	errSplitIndex = errors.New("its index is split, or has an unknown extension: run git update-index --no-split-index")
)

// An indexEntry is a file that the checkout tracks. In a sparse index it may be
// a whole folder, whose name ends in a slash.
type indexEntry struct {
	name string
	mode fs.FileMode
	id   plumbing.Hash

	assumeUnchanged, skipWorktree, inConflict bool
}

// readIndex returns what the checkout tracks.
func readIndex(r *Repository) ([]indexEntry, error) {
	data, err := disk.ReadFile(r.indexPath(), maxIndex)
	if disk.IsAbsent(err) {
		return nil, checkUnborn(r)
	} else if err != nil {
		return nil, err
	}
	entries, err := parseIndex(data)
	switch {
	case errors.Is(err, errIndex):
		return nil, fmt.Errorf("%s is corrupt: delete it and run git reset", r.indexPath())
	case errors.Is(err, disk.ErrTooLarge):
		return nil, fmt.Errorf("%s: %w", r.indexPath(), err)
	}
	return entries, err
}

// checkUnborn accepts the lack of an index only before the first commit. After
// git clone --no-checkout, an empty work tree does not mean that all was deleted.
func checkUnborn(r *Repository) error {
	head, err := r.head()
	if err == nil && !head.IsZero() {
		return errors.New("it has no index, so nothing is checked out: run git checkout")
	}
	return err
}

func parseIndex(data []byte) ([]indexEntry, error) {
	end := len(data) - sha1.Size
	if end < indexHeaderSize || !bytes.HasPrefix(data, []byte("DIRC")) {
		return nil, errIndex
	}
	sum := plumbing.Hash(data[end:]) // index.skipHash leaves it zero.
	p := indexParser{version: binary.BigEndian.Uint32(data[4:]), rest: data[indexHeaderSize:end]}
	if !sum.IsZero() && sum != sha1.Sum(data[:end]) || p.version < 2 || p.version > 4 {
		return nil, errIndex
	}
	var entries []indexEntry
	var size objects.ListingSize
	for range binary.BigEndian.Uint32(data[8:]) {
		e, ok := p.entry()
		if !ok {
			return nil, errIndex
		}
		if err := size.Add("", e.name); err != nil {
			return nil, err
		}
		entries = append(entries, e)
	}
	return entries, checkExtensions(p.rest)
}

type indexParser struct {
	version uint32
	rest    []byte
	name    string // of the last entry
}

func (p *indexParser) entry() (e indexEntry, ok bool) {
	if len(p.rest) < afterFlags+2 {
		return e, false
	}
	e.id = plumbing.Hash(p.rest[idAt:flagsAt])
	flags, nameAt := binary.BigEndian.Uint16(p.rest[flagsAt:]), afterFlags
	e.assumeUnchanged, e.inConflict = flags&assumeUnchangedFlag != 0, flags&stageFlags != 0
	if flags&extendedFlag != 0 {
		e.skipWorktree = binary.BigEndian.Uint16(p.rest[afterFlags:])&skipWorktreeFlag != 0
		nameAt += 2
	}
	e.mode, ok = objects.FileMode(binary.BigEndian.Uint32(p.rest[modeAt:]))
	if p.version == 4 {
		ok = ok && p.readCompressedName(nameAt)
	} else {
		ok = ok && p.readPaddedName(nameAt)
	}
	e.name = p.name
	return e, ok
}

// readPaddedName reads a name, and the zeros that bring its entry to a multiple of 8 bytes.
func (p *indexParser) readPaddedName(at int) bool {
	name, _, _ := bytes.Cut(p.rest[at:], []byte{0})
	size := (at + len(name) + 8) &^ 7
	if size > len(p.rest) {
		return false
	}
	p.name, p.rest = string(name), p.rest[size:]
	return true
}

// readCompressedName reads how many bytes to drop from the last name, and what to add to it.
func (p *indexParser) readCompressedName(at int) bool {
	drop, rest, ok := objects.ParseOffset(p.rest[at:])
	added, rest, ended := bytes.Cut(rest, []byte{0})
	if !ok || !ended || drop > int64(len(p.name)) {
		return false
	}
	p.name, p.rest = p.name[:len(p.name)-int(drop)]+string(added), rest
	return true
}

// checkExtensions refuses an extension that changes what the entries mean. "sdir"
// only allows entries for folders, and one that begins with a capital is optional.
func checkExtensions(rest []byte) error {
	const headerSize = 8
	for len(rest) >= headerSize {
		name, size := string(rest[:4]), int64(binary.BigEndian.Uint32(rest[4:]))
		isOptional := 'A' <= name[0] && name[0] <= 'Z'
		switch {
		case size > int64(len(rest)-headerSize):
			return errIndex
		case !isOptional && name != "sdir":
			return errSplitIndex
		}
		rest = rest[headerSize+size:]
	}
	if len(rest) > 0 {
		return errIndex
	}
	return nil
}
