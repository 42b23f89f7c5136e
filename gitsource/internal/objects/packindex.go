package objects

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"math"
	"strings"
	"sync/atomic"

	"github.com/go-git/go-git/v5/plumbing"
)

// The layouts of a pack index are in gitformat-pack(5). Version 1 has no magic,
// and keeps each offset in front of its ID.
const (
	indexMagic  = "\xfftOc\x00\x00\x00\x02"
	idSize      = 20
	fanoutSize  = 256 * 4
	idsStart    = 8 + fanoutSize
	v1EntrySize = 4 + idSize
	trailerSize = 2 * idSize
	largeOffset = 1 << 31

	pageEntries = 256
	maxPages    = 1024 // 6 MiB
)

var errIndex = errors.New("pack index is corrupt")

// An index maps IDs to offsets in a pack. It reads its file a page at a time,
// so that opening it costs the same whatever the size of the repository.
type index struct {
	file    io.ReaderAt
	v1      bool
	fanout  [257]int64 // IDs that begin with byte b are entries fanout[b] to fanout[b+1]
	packSum plumbing.Hash
	pages   []atomic.Pointer[page] // direct-mapped cache
}

type page struct {
	number       int64
	ids, offsets []byte
}

func openIndex(file io.ReaderAt, size int64) (*index, error) {
	var head [idsStart]byte
	if _, err := file.ReadAt(head[:], 0); err != nil {
		return nil, errIndex
	}
	fanout, v2 := bytes.CutPrefix(head[:], []byte(indexMagic))
	x := &index{file: file, v1: !v2}
	for b := range 256 {
		x.fanout[b+1] = int64(binary.BigEndian.Uint32(fanout[4*b:]))
		if x.fanout[b+1] < x.fanout[b] {
			return nil, errIndex
		}
	}
	if v2 && size < x.largeStart()+trailerSize || x.v1 && size != fanoutSize+x.count()*v1EntrySize+trailerSize {
		return nil, errIndex
	}
	if _, err := file.ReadAt(x.packSum[:], size-trailerSize); err != nil {
		return nil, err
	}
	x.pages = make([]atomic.Pointer[page], min(x.count()/pageEntries+1, maxPages))
	return x, nil
}

func (x *index) count() int64        { return x.fanout[256] }
func (x *index) offsetsStart() int64 { return idsStart + x.count()*(idSize+4) }
func (x *index) largeStart() int64   { return x.offsetsStart() + x.count()*4 }

// entry returns the ID and the raw offset of the i'th object.
func (x *index) entry(i int64) ([]byte, uint32, error) {
	number, i := i/pageEntries, i%pageEntries
	slot := &x.pages[number%int64(len(x.pages))]
	p := slot.Load()
	if p == nil || p.number != number {
		var err error
		if p, err = x.readPage(number); err != nil {
			return nil, 0, err
		}
		slot.Store(p)
	}
	return p.ids[i*idSize:][:idSize], binary.BigEndian.Uint32(p.offsets[i*4:]), nil
}

func (x *index) readPage(number int64) (*page, error) {
	first := number * pageEntries
	n := min(pageEntries, x.count()-first)
	p := &page{number: number, ids: make([]byte, n*idSize), offsets: make([]byte, n*4)}
	if x.v1 {
		entries := make([]byte, n*v1EntrySize)
		_, err := x.file.ReadAt(entries, fanoutSize+first*v1EntrySize)
		for i := range n {
			copy(p.offsets[i*4:], entries[i*v1EntrySize:][:4])
			copy(p.ids[i*idSize:], entries[i*v1EntrySize+4:][:idSize])
		}
		return p, err
	}
	_, idsErr := x.file.ReadAt(p.ids, idsStart+first*idSize)
	_, offsetsErr := x.file.ReadAt(p.offsets, x.offsetsStart()+first*4)
	return p, errors.Join(idsErr, offsetsErr)
}

// search returns the position of the first ID that is not less than id.
func (x *index) search(id plumbing.Hash) (int64, error) {
	lo, hi := x.fanout[id[0]], x.fanout[int(id[0])+1]
	for lo < hi {
		mid := lo + (hi-lo)/2
		got, _, err := x.entry(mid)
		if err != nil {
			return 0, err
		}
		if bytes.Compare(got, id[:]) < 0 {
			lo = mid + 1
		} else {
			hi = mid
		}
	}
	return lo, nil
}

func (x *index) find(id plumbing.Hash) (offset int64, ok bool, err error) {
	i, err := x.search(id)
	if err != nil || i == x.count() {
		return 0, false, err
	}
	got, raw, err := x.entry(i)
	if err != nil || !bytes.Equal(got, id[:]) {
		return 0, false, err
	}
	if raw < largeOffset || x.v1 {
		return int64(raw), true, nil
	}
	var buf [8]byte
	_, err = x.file.ReadAt(buf[:], x.largeStart()+int64(raw-largeOffset)*8)
	large := binary.BigEndian.Uint64(buf[:])
	if err != nil || large > math.MaxInt64 {
		return 0, false, errIndex
	}
	return int64(large), true, nil
}

func (x *index) withPrefix(prefix string) ([]plumbing.Hash, error) {
	i, err := x.search(plumbing.NewHash(prefix + strings.Repeat("0", 2*idSize-len(prefix))))
	if err != nil {
		return nil, err
	}
	var ids []plumbing.Hash
	for ; i < x.count(); i++ {
		got, _, err := x.entry(i)
		if err != nil {
			return nil, err
		}
		id := plumbing.Hash(got)
		if !strings.HasPrefix(id.String(), prefix) {
			break
		}
		ids = append(ids, id)
	}
	return ids, nil
}
