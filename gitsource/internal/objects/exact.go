package objects

import (
	"errors"
	"io"
)

// ErrLength reports a stream that is shorter or longer than announced.
var ErrLength = errors.New("content is not of the announced length")

// NewExactReader returns a reader of exactly size bytes of r.
//
// It withholds the last bytes until r has reported a clean end and verify, if
// not nil, has passed. A caller that reads size bytes and never asks for the
// end, as io.ReadFull does, therefore still sees a failed checksum.
func NewExactReader(r io.Reader, size int64, verify func() error) io.Reader {
	return &exactReader{r: r, left: size, verify: verify}
}

type exactReader struct {
	r      io.Reader
	left   int64
	verify func() error
	err    error // sticky
}

func (r *exactReader) Read(p []byte) (int, error) {
	if r.err != nil || len(p) == 0 {
		return 0, r.err
	}
	var n int
	var err error
	if r.left > 0 {
		n, err = r.r.Read(p[:min(int64(len(p)), r.left)])
		r.left -= int64(n)
	}
	ended := errors.Is(err, io.EOF)
	switch {
	case err != nil && !ended:
		r.err = err
	case r.left == 0:
		if r.err = r.finish(); r.err == nil {
			r.err = io.EOF
			return n, io.EOF
		}
	case ended:
		r.err = ErrLength
	default:
		return n, nil
	}
	return 0, r.err
}

func (r *exactReader) finish() error {
	if err := CheckEnd(r.r); err != nil || r.verify == nil {
		return err
	}
	return r.verify()
}

// CheckEnd returns nil if r has nothing more to give and ends without an error.
func CheckEnd(r io.Reader) error {
	var extra [1]byte
	switch n, err := io.ReadFull(r, extra[:]); {
	case n > 0:
		return ErrLength
	case errors.Is(err, io.EOF):
		return nil
	default:
		return err
	}
}
