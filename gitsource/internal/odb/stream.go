package odb

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"os"
	"slices"

	"github.com/reconcile/reconcile/gitsource/internal/exact"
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
		s.r, s.closers = exact.NewReader(z, l.size, nil), append(s.closers, z)
	}
	if base == nil {
		return nil
	}
	r, err := newDeltaReader(base, base.size, s.r)
	s.r = exact.NewReader(r, l.result, nil)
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
