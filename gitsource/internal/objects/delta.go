package objects

import (
	"bufio"
	"encoding/binary"
	"errors"
	"io"
	"slices"
)

const (
	maxDeltaHeader = 2 * binary.MaxVarintLen64
	maxInstruction = 8
)

var errDelta = errors.New("delta is corrupt")

// An instruction appends size bytes to the result: from the base at offset, or
// if insert is set, those that follow it in the delta.
type instruction struct {
	insert       bool
	offset, size int64
}

func parseDeltaHeader(b []byte) (baseSize, resultSize int64, rest []byte, err error) {
	baseSize, rest, baseOK := parseSize(b)
	resultSize, rest, resultOK := parseSize(rest)
	if !baseOK || !resultOK {
		return 0, 0, nil, errDelta
	}
	return baseSize, resultSize, rest, nil
}

func readDeltaHeader(r *bufio.Reader) (baseSize, resultSize int64, err error) {
	head, _ := r.Peek(maxDeltaHeader) // a short delta gives fewer bytes
	baseSize, resultSize, rest, err := parseDeltaHeader(head)
	if err == nil {
		_, err = r.Discard(len(head) - len(rest))
	}
	return baseSize, resultSize, err
}

// parseInstruction decodes the start of b, which is not empty, and returns the
// number of bytes used, or 0 if they are malformed.
func parseInstruction(b []byte) (instruction, int) {
	op := b[0]
	if op&0x80 == 0 {
		return instruction{insert: true, size: int64(op)}, min(int(op), 1)
	}
	// Each of the low seven bits says that a byte follows: four of offset, three of size.
	var fields int64
	n := 1
	for bit := range 7 {
		if op&(1<<bit) == 0 {
			continue
		}
		if n == len(b) {
			return instruction{}, 0
		}
		fields |= int64(b[n]) << (8 * bit)
		n++
	}
	in := instruction{offset: fields & 0xffffffff, size: fields >> 32}
	if in.size == 0 {
		in.size = 0x10000
	}
	return in, n
}

// applyDelta builds the result of delta in buf's storage, growing it as needed.
// The caller has bounded the size that the delta's header announces.
func applyDelta(buf, base, delta []byte) ([]byte, error) {
	baseSize, size, delta, err := parseDeltaHeader(delta)
	if err != nil || baseSize != int64(len(base)) {
		return nil, errDelta
	}
	out := slices.Grow(buf[:0], int(size))
	for len(delta) > 0 {
		in, n := parseInstruction(delta)
		delta = delta[n:]
		switch {
		case n == 0 || in.size > size-int64(len(out)):
			return nil, errDelta
		case in.insert && in.size <= int64(len(delta)):
			out, delta = append(out, delta[:in.size]...), delta[in.size:]
		case !in.insert && in.offset+in.size <= baseSize:
			out = append(out, base[in.offset:in.offset+in.size]...)
		default:
			return nil, errDelta
		}
	}
	if int64(len(out)) != size {
		return nil, errDelta
	}
	return out, nil
}

// A deltaReader yields the result of a delta without holding it in memory.
type deltaReader struct {
	base    io.ReaderAt
	delta   *bufio.Reader
	current instruction // what is left of it
}

func newDeltaReader(base io.ReaderAt, baseSize int64, delta io.Reader) (*deltaReader, error) {
	r := &deltaReader{base: base, delta: bufio.NewReader(delta)}
	if want, _, err := readDeltaHeader(r.delta); err != nil || want != baseSize {
		return nil, errDelta
	}
	return r, nil
}

func (r *deltaReader) Read(p []byte) (n int, err error) {
	if r.current.size == 0 {
		if err := r.next(); err != nil {
			return 0, err
		}
	}
	p = p[:min(int64(len(p)), r.current.size)]
	if r.current.insert {
		n, err = io.ReadFull(r.delta, p)
	} else {
		n, err = r.base.ReadAt(p, r.current.offset)
	}
	if n < len(p) {
		if errors.Is(err, io.EOF) {
			err = errDelta
		}
		return 0, err
	}
	r.current.offset += int64(n)
	r.current.size -= int64(n)
	return n, nil
}

func (r *deltaReader) next() error {
	head, err := r.delta.Peek(maxInstruction)
	if len(head) == 0 {
		return err
	}
	var n int
	if r.current, n = parseInstruction(head); n == 0 {
		return errDelta
	}
	_, err = r.delta.Discard(n)
	return err
}
