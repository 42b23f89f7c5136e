package objects

import (
	"bufio"
	"bytes"
	"io"
	"io/fs"
	"slices"
	"sync"

	"github.com/go-git/go-git/v5/plumbing"
)

const (
	// maxInMemory is the largest object built in memory. Larger ones stream.
	maxInMemory = 8 << 20
	// maxChain ends a cycle of deltas. Git writes no chain longer than 4,095.
	maxChain = 10_000
	// shortChain is the longest chain that is not worth shortening.
	shortChain = 8
)

// A link is one entry of a delta chain. It is immutable, and may be cached.
type link struct {
	entry
	offset int64
	result int64  // size of the object that the entry stands for
	bytes  []byte // the inflated data, or nil if not read yet
}

// A chain is an object's entry, its base, and so on down to a whole object.
type chain []*link

// object opens the object at offset. It inflates nothing large: the content is
// built on the first read.
func (p *pack) object(offset int64) (Object, error) {
	c := make(chain, 0, 8)
	for budget := int64(maxInMemory); len(c) < maxChain; {
		l, err := p.link(offset, budget, len(c) > 0)
		if err != nil {
			return Object{}, err
		}
		c = append(c, l)
		if !l.typ.IsDelta() {
			return Object{Type: l.typ, Size: c[0].result, ReadCloser: &packed{pack: p, chain: c}}, nil
		}
		offset, budget = l.base, budget-int64(len(l.bytes))
	}
	return Object{}, errPack
}

// link reads the entry at offset, and a delta's instructions if they fit in
// budget. Most objects are read once, so only bases are cached.
func (p *pack) link(offset, budget int64, isBase bool) (*link, error) {
	if l := p.cache.get(p, offset); l != nil {
		return l, nil
	}
	e, err := p.entry(offset)
	if err != nil {
		return nil, err
	}
	l := &link{entry: e, offset: offset, result: e.size}
	switch {
	case !e.typ.IsDelta():
	case e.size > budget:
		l.result, err = p.peekResultSize(e)
	default:
		if l.bytes, err = p.inflate(nil, e); err != nil {
			return nil, err
		}
		if _, l.result, _, err = parseDeltaHeader(l.bytes); err == nil && isBase {
			p.cache.put(p, l)
		}
	}
	return l, err
}

// size returns the size of the object at offset, without looking at its bases.
func (p *pack) size(offset int64) (int64, error) {
	e, err := p.entry(offset)
	if err != nil || !e.typ.IsDelta() {
		return e.size, err
	}
	return p.peekResultSize(e)
}

func (p *pack) peekResultSize(e entry) (int64, error) {
	z, err := newInflater(p.data, e.data)
	if err != nil {
		return 0, err
	}
	defer z.Close()
	_, size, err := readDeltaHeader(bufio.NewReaderSize(z, maxDeltaHeader))
	return size, err
}

// fitsInMemory reports whether build may be used.
func (c chain) fitsInMemory() bool {
	return !slices.ContainsFunc(c, func(l *link) bool {
		return l.result > maxInMemory || l.typ.IsDelta() && l.bytes == nil
	})
}

// scratch is two buffers that the objects of a chain take turns in.
type scratch [2][]byte

var scratches = sync.Pool{New: func() any { return new(scratch) }}

func (s *scratch) Close() error {
	scratches.Put(s)
	return nil
}

// build returns the content of c's first object, which lies in s or in the
// cache and must not be modified.
//
// Applying a cached delta costs less than allocating its result, and a delta
// takes a fraction of the room. So of the objects on the way, build keeps only
// the middle one of a long chain, which halves the chain for the next time.
func (p *pack) build(c chain, s *scratch) (data []byte, err error) {
	root := c[len(c)-1]
	if data = root.bytes; data == nil {
		if len(c) == 1 {
			s[0], err = p.inflate(s[0], root.entry)
			return s[0], err
		}
		if data, err = p.inflate(nil, root.entry); err != nil {
			return nil, err
		}
		p.remember(root.offset, root.typ, data)
	}
	for i := len(c) - 2; i >= 0; i-- {
		if data, err = applyDelta(s[i%2], data, c[i].bytes); err != nil {
			return nil, err
		}
		s[i%2] = data
		if len(c) > shortChain && i == len(c)/2 {
			p.remember(c[i].offset, root.typ, bytes.Clone(data))
		}
	}
	return data, nil
}

// remember caches a whole object, so that later chains end there.
func (p *pack) remember(offset int64, typ plumbing.ObjectType, data []byte) {
	if size := int64(len(data)); size > 0 {
		p.cache.put(p, &link{entry: entry{typ: typ, size: size}, offset: offset, result: size, bytes: data})
	}
}

// packed is the content of a packed object.
type packed struct {
	pack  *pack
	chain chain
	stream
	err error
}

func (r *packed) Read(p []byte) (int, error) {
	if r.r == nil && r.err == nil {
		r.r, r.err = r.start()
	}
	if r.err != nil {
		return 0, r.err
	}
	return r.r.Read(p)
}

func (r *packed) start() (io.Reader, error) {
	if !r.chain.fitsInMemory() {
		s, err := r.pack.stream(r.chain)
		if err == nil {
			r.closers = append(r.closers, s)
		}
		return s, err
	}
	s := scratches.Get().(*scratch)
	r.closers = append(r.closers, s)
	data, err := r.pack.build(r.chain, s)
	return bytes.NewReader(data), err
}

func (r *packed) Close() error {
	r.err = fs.ErrClosed
	return r.stream.Close()
}
