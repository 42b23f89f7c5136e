package objects

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/go-git/go-git/v5/plumbing"
)

const (
	packHeaderSize = 12
	// maxEntryHeader is a type and size of 9 bytes, then a base's ID.
	maxEntryHeader = 9 + idSize
	// maxSize keeps arithmetic on sizes and offsets clear of overflow.
	maxSize = 1 << 55
)

var errPack = errors.New("pack is corrupt")

// A pack is an open pack file and its index.
type pack struct {
	name  string // the path, without extension
	data  io.ReaderAt
	index *index
	cache *cache
	files []*os.File
}

// An entry is the header of one object in a pack.
type entry struct {
	typ  plumbing.ObjectType // may be a delta type
	size int64               // of the inflated data, which for a delta is the instructions
	data int64               // offset of the compressed data
	base int64               // offset of a delta's base
}

func openPack(name string, c *cache) (*pack, error) {
	p := &pack{name: name, cache: c}
	if err := p.open(); err != nil {
		return nil, errors.Join(fmt.Errorf("%s.pack: %w", name, err), p.close())
	}
	return p, nil
}

func (p *pack) open() error {
	indexFile, indexSize, err := p.openFile(".idx")
	if err != nil {
		return err
	}
	if p.index, err = openIndex(indexFile, indexSize); err != nil {
		return err
	}
	data, size, err := p.openFile(".pack")
	if err != nil {
		return err
	}
	var sum plumbing.Hash
	if _, err := data.ReadAt(sum[:], size-idSize); err != nil || sum != p.index.packSum {
		return errors.New("pack does not match its index")
	}
	p.data = data
	return nil
}

func (p *pack) openFile(ext string) (*os.File, int64, error) {
	f, err := os.Open(p.name + ext)
	if err != nil {
		return nil, 0, err
	}
	p.files = append(p.files, f)
	info, err := f.Stat()
	if err != nil {
		return nil, 0, err
	}
	return f, info.Size(), nil
}

func (p *pack) close() error {
	var err error
	for _, f := range p.files {
		err = errors.Join(err, f.Close())
	}
	return err
}

// entry reads the header at offset.
func (p *pack) entry(offset int64) (entry, error) {
	var buf [maxEntryHeader]byte
	n, err := p.data.ReadAt(buf[:], offset)
	if err != nil && !errors.Is(err, io.EOF) {
		return entry{}, err
	}
	e, rest, ok := parseTypeAndSize(buf[:n])
	switch {
	case !ok:
	case e.typ == plumbing.OFSDeltaObject:
		var distance int64
		distance, rest, ok = ParseOffset(rest)
		e.base, ok = offset-distance, ok && distance > 0
	case e.typ == plumbing.REFDeltaObject && len(rest) >= idSize:
		if e.base, ok, err = p.index.find(plumbing.Hash(rest)); err != nil {
			return entry{}, err
		}
		rest = rest[idSize:]
	}
	if !ok || e.typ.IsDelta() && e.base < packHeaderSize {
		return entry{}, errPack
	}
	e.data = offset + int64(n-len(rest))
	return e, nil
}

func parseTypeAndSize(b []byte) (e entry, rest []byte, ok bool) {
	if len(b) == 0 {
		return e, nil, false
	}
	e = entry{typ: plumbing.ObjectType(b[0] >> 4 & 7), size: int64(b[0] & 15)}
	rest, ok = b[1:], true
	if b[0]&0x80 != 0 {
		var high int64
		high, rest, ok = parseSize(rest)
		e.size |= high << 4
	}
	return e, rest, ok && e.typ.Valid() && e.typ != 5 // 5 is reserved
}

func parseSize(b []byte) (size int64, rest []byte, ok bool) {
	v, n := binary.Uvarint(b)
	if n <= 0 || v > maxSize {
		return 0, nil, false
	}
	return int64(v), b[n:], true
}

// ParseOffset decodes a number such as how far before a delta its base lies.
func ParseOffset(b []byte) (distance int64, rest []byte, ok bool) {
	for i, c := range b {
		distance = distance<<7 | int64(c&0x7f)
		if distance > maxSize {
			break
		}
		if c&0x80 == 0 {
			return distance, b[i+1:], true
		}
		distance++
	}
	return 0, nil, false
}

// inflate returns the data of an entry in buf's storage, growing it as needed.
// The caller has bounded the entry's size.
func (p *pack) inflate(buf []byte, e entry) ([]byte, error) {
	z, err := newInflater(p.data, e.data)
	if err != nil {
		return nil, err
	}
	defer z.Close()
	data := slices.Grow(buf[:0], int(e.size))[:e.size]
	if _, err := io.ReadFull(z, data); err != nil {
		return nil, fmt.Errorf("%w: %s", errPack, err.Error())
	}
	return data, CheckEnd(z)
}
