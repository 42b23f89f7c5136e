package archive

import (
	"bufio"
	"io"
)

const (
	bufferSize = 32 << 10
	// tailSize is enough for the directory of most zips, and for the whole of many.
	tailSize = 1 << 20
	// mostRewinds is more than reading a zip in the order of its files takes.
	mostRewinds = 6
)

// A seeker gives random access to a stream, which a zip needs and Git does not
// have. It goes forward by reading and back by starting again, and keeps only
// the end in memory. If it is sent back too often, it keeps everything.
type seeker struct {
	open Opener
	size int64
	tail []byte

	stream   io.Closer
	buffered *bufio.Reader
	offset   int64
	rewinds  int
	// failure is the first error of the stream itself.
	failure error
}

func newSeeker(open Opener) (*seeker, error) {
	s := &seeker{open: open, buffered: bufio.NewReader(nil)}
	return s, s.restart()
}

func (s *seeker) restart() error {
	s.close()
	stream, size, err := s.open()
	if err != nil {
		return s.fail(err)
	}
	s.stream, s.size, s.offset = stream, size, 0
	s.buffered.Reset(stream)
	return nil
}

func (s *seeker) close() {
	if s.stream != nil {
		s.stream.Close() // it was only read
		s.stream = nil
	}
}

func (s *seeker) fail(err error) error {
	if s.failure == nil {
		s.failure = err
	}
	return s.failure
}

// peek returns up to n bytes, and leaves them to be read.
func (s *seeker) peek(n int) []byte {
	head, err := s.buffered.Peek(int(min(int64(n), s.size)))
	if err != nil {
		s.failure = err
	}
	return head
}

// keepTail reads the last n bytes into memory.
func (s *seeker) keepTail(n int64) error {
	tail := make([]byte, min(n, s.size))
	if err := s.readStream(tail, s.size-int64(len(tail))); err != nil {
		return err
	}
	s.tail = tail
	return nil
}

func (s *seeker) ReadAt(p []byte, offset int64) (int, error) {
	if offset < 0 || offset >= s.size {
		return 0, io.EOF
	}
	if s.rewinds > mostRewinds && int64(len(s.tail)) < s.size {
		if err := s.keepTail(s.size); err != nil {
			return 0, err
		}
	}
	tailStart := s.size - int64(len(s.tail))
	n := int(min(int64(len(p)), max(0, tailStart-offset)))
	if n > 0 {
		if err := s.readStream(p[:n], offset); err != nil {
			return 0, err
		}
	}
	n += copy(p[n:], s.tail[max(0, offset-tailStart):])
	if n < len(p) {
		return n, io.EOF
	}
	return n, nil
}

// readStream fills p from an offset at which the stream has that much.
func (s *seeker) readStream(p []byte, offset int64) error {
	if offset < s.offset && s.failure == nil {
		s.rewinds++
		s.failure = s.restart()
	}
	if s.failure != nil {
		return s.failure
	}
	if _, err := io.CopyN(io.Discard, s.buffered, offset-s.offset); err != nil {
		return s.fail(err)
	}
	if _, err := io.ReadFull(s.buffered, p); err != nil {
		return s.fail(err)
	}
	s.offset = offset + int64(len(p))
	return nil
}
