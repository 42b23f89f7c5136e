package objects

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"io/fs"
	"math"
	"os"
	"slices"
	"sync"

	"github.com/klauspost/compress/zlib"
)

// stream returns the content of c's first object in constant memory. A delta
// reads its base out of order, so each base in turn goes to a temporary file.
func (p *pack) stream(c chain) (*stream, error) {
	var s *stream
	for _, l := range slices.Backward(c) {
		var base *spool
		if s != nil {
			var err error
			if base, err = newSpool(s); err != nil {
				return nil, err
			}
		}
		s = &stream{}
		if err := p.streamLink(s, l, base); err != nil {
			return nil, errors.Join(err, s.Close())
		}
	}
	return s, nil
}

// streamLink makes s yield l's object. s takes over base, which is nil unless l is a delta.
func (p *pack) streamLink(s *stream, l *link, base *spool) error {
	if base != nil {
		s.closers = append(s.closers, base)
	}
	s.r = bytes.NewReader(l.bytes)
	if l.bytes == nil {
		z, err := newInflater(p.data, l.data)
		if err != nil {
			return err
		}
		s.r, s.closers = NewExactReader(z, l.size, nil), append(s.closers, z)
	}
	if base == nil {
		return nil
	}
	r, err := newDeltaReader(base, base.size, s.r)
	s.r = NewExactReader(r, l.result, nil)
	return err
}

// A spool is a temporary file that is deleted when closed.
type spool struct {
	*os.File
	size     int64
	unlinked bool
}

// newSpool copies r to a temporary file, and closes r.
func newSpool(r io.ReadCloser) (*spool, error) {
	defer r.Close()
	f, err := os.CreateTemp("", "gitsource-base-")
	if err != nil {
		return nil, err
	}
	// Where an open file can be unlinked, not even a kill leaves it behind.
	s := &spool{File: f, unlinked: os.Remove(f.Name()) == nil}
	w := bufio.NewWriterSize(f, 64<<10)
	s.size, err = io.Copy(w, r)
	if err := errors.Join(err, w.Flush()); err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}

func (s *spool) Close() error {
	err := s.File.Close()
	if !s.unlinked {
		err = errors.Join(err, os.Remove(s.Name()))
	}
	return err
}

// An inflater decompresses one zlib stream. Making one costs far more than
// inflating a typical object, so they are pooled.
type inflater struct {
	file io.SectionReader
	in   *bufio.Reader
	out  io.ReadCloser
}

var inflaters = sync.Pool{New: func() any { return &inflater{in: bufio.NewReader(nil)} }}

// newInflater starts on the stream at offset. Close it once, and never use it after.
func newInflater(r io.ReaderAt, offset int64) (*inflater, error) {
	z := inflaters.Get().(*inflater)
	z.file = *io.NewSectionReader(r, offset, math.MaxInt64-offset)
	z.in.Reset(&z.file)
	var err error
	if out, ok := z.out.(zlib.Resetter); ok {
		err = out.Reset(z.in, nil)
	} else {
		z.out, err = zlib.NewReader(z.in)
	}
	if err != nil {
		return nil, err
	}
	return z, nil
}

func (z *inflater) Read(p []byte) (int, error) { return z.out.Read(p) }

func (z *inflater) Close() error {
	inflaters.Put(z)
	return nil
}

// A stream is a reader and what it holds open. It is safe to close twice, and
// does not reach pooled resources after it has given them back.
type stream struct {
	r       io.Reader
	closers []io.Closer
}

func (s *stream) Read(p []byte) (int, error) {
	if s.r == nil {
		return 0, fs.ErrClosed
	}
	return s.r.Read(p)
}

func (s *stream) Close() error {
	var err error
	for _, c := range s.closers {
		err = errors.Join(err, c.Close())
	}
	s.r, s.closers = nil, nil
	return err
}
