package remote

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"math"

	"github.com/go-git/go-git/v5/plumbing/format/packfile"

	"github.com/reconcile/reconcile/gitsource/internal/disk"
)

// The limits of what a server sends. go-git holds the list of refs in memory, and
// while it indexes a pack, a note of every object and the content of one.
const (
	maxRefList     = 128 << 20
	maxPackObjects = 5_000_000
	maxPackObject  = 1 << 30
)

var errRefListTooLarge = fmt.Errorf("its list of refs is %w: it may have %d MiB, so read a local clone instead", disk.ErrTooLarge, maxRefList>>20)

// A refListReader fails once it has given maxRefList bytes.
type refListReader struct {
	io.ReadCloser
	size int
}

func (r *refListReader) Read(p []byte) (int, error) {
	if r.size > maxRefList {
		return 0, errRefListTooLarge
	}
	n, err := r.ReadCloser.Read(p)
	r.size += n
	return n, err
}

// checkPack reads a pack in constant memory, and refuses it if indexing would take too much.
func checkPack(pack io.Reader) error {
	scanner := packfile.NewScanner(pack)
	_, count, err := scanner.Header()
	if err != nil {
		return err
	}
	if count > maxPackObjects {
		return fmt.Errorf("the pack is %w: it may have %d objects, so read a local clone instead", disk.ErrTooLarge, maxPackObjects)
	}
	for range count {
		if err := checkNextObject(scanner); err != nil {
			return err
		}
	}
	return nil
}

var errObjectTooLarge = fmt.Errorf("a file is %w to fetch: it may have %d GiB, so read a local clone instead", disk.ErrTooLarge, maxPackObject>>30)

func checkNextObject(scanner *packfile.Scanner) error {
	header, err := scanner.NextObjectHeader()
	switch {
	case err != nil:
		return err
	case header.Length > maxPackObject:
		return errObjectTooLarge
	}
	var start deltaStart
	if _, _, err := scanner.NextObject(&start); err != nil {
		return err
	}
	if header.Type.IsDelta() && start.resultSize() > maxPackObject {
		return errObjectTooLarge
	}
	return nil
}

// A deltaStart keeps the first bytes of a delta: the size of its base, and that of its result.
type deltaStart []byte

func (s *deltaStart) Write(p []byte) (int, error) {
	const size = 2 * binary.MaxVarintLen64
	*s = append(*s, p[:min(len(p), size-len(*s))]...)
	return len(p), nil
}

// resultSize takes a malformed size for the largest.
func (s *deltaStart) resultSize() uint64 {
	r := bytes.NewReader(*s)
	_, baseErr := binary.ReadUvarint(r)
	size, err := binary.ReadUvarint(r)
	if baseErr != nil || err != nil {
		return math.MaxUint64
	}
	return size
}
