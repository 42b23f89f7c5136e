package odb

import (
	"bufio"
	"errors"
	"io"
	"io/fs"
	"math"
	"sync"

	"github.com/klauspost/compress/zlib"
)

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
