package worktree

import (
	"bytes"
	"crypto/sha1"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/go-git/go-git/v5/plumbing"
	"github.com/go-git/go-git/v5/plumbing/format/index"

	"github.com/reconcile/reconcile/gitsource/internal/disk"
	"github.com/reconcile/reconcile/gitsource/internal/local"
)

// readIndex returns what the checkout tracks.
func readIndex(r *local.Repository) ([]*index.Entry, error) {
	data, err := os.ReadFile(r.IndexPath())
	if disk.IsAbsent(err) {
		return nil, checkUnborn(r)
	} else if err != nil {
		return nil, err
	}
	entries, err := decodeIndex(data)
	if errors.Is(err, index.ErrUnknownExtension) {
		return nil, errors.New("its index is split, or has an unknown extension: run git update-index --no-split-index")
	} else if err != nil {
		return nil, fmt.Errorf("%s is corrupt (%w): delete it and run git reset", r.IndexPath(), err)
	}
	return entries, nil
}

// decodeIndex checks the checksum itself, since go-git does not get that far in
// a sparse index, and does not know that index.skipHash leaves it zero.
func decodeIndex(data []byte) ([]*index.Entry, error) {
	end := len(data) - sha1.Size
	if end < 0 {
		return nil, io.ErrUnexpectedEOF
	}
	if sum := plumbing.Hash(data[end:]); !sum.IsZero() && sum != sha1.Sum(data[:end]) {
		return nil, index.ErrInvalidChecksum
	}
	var idx index.Index
	err := index.NewDecoder(bytes.NewReader(data)).Decode(&idx)
	if errors.Is(err, index.ErrInvalidChecksum) || errors.Is(err, index.ErrUnknownExtension) && isSparseIndex(data) {
		err = nil // The entries are decoded before either can arise.
	}
	return idx.Entries, err
}

// isSparseIndex looks for the empty "sdir" extension, which Git writes last, or
// last but for the 32 bytes that mark the end of the entries.
func isSparseIndex(data []byte) bool {
	const marker = "sdir\x00\x00\x00\x00"
	return bytes.Contains(data[max(0, len(data)-len(marker)-32-len(plumbing.ZeroHash)):], []byte(marker))
}

// checkUnborn accepts the lack of an index only before the first commit. After
// git clone --no-checkout, an empty work tree does not mean that all was deleted.
func checkUnborn(r *local.Repository) error {
	head, err := r.Head()
	if err == nil && !head.IsZero() {
		return errors.New("it has no index, so nothing is checked out: run git checkout")
	}
	return err
}
