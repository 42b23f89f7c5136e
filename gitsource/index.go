package gitsource

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/go-git/go-git/v5/plumbing"
	"github.com/go-git/go-git/v5/plumbing/format/index"
)

func (l *location) indexPath() string { return filepath.Join(l.gitDir, "index") }

// readIndex returns what the checkout tracks.
func (r *repository) readIndex() ([]*index.Entry, error) {
	data, err := os.ReadFile(r.indexPath())
	if isAbsent(err) {
		return nil, r.checkUnborn()
	} else if err != nil {
		return nil, err
	}
	var idx index.Index
	err = index.NewDecoder(bytes.NewReader(data)).Decode(&idx)
	// The entries are decoded before either of these errors can arise.
	switch {
	case errors.Is(err, index.ErrInvalidChecksum) && bytes.HasSuffix(data, plumbing.ZeroHash[:]): // index.skipHash
	case errors.Is(err, index.ErrUnknownExtension) && isSparseIndex(data):
	case errors.Is(err, index.ErrUnknownExtension):
		return nil, errors.New("its index is split, or has an unknown extension: run git update-index --no-split-index")
	case err != nil:
		return nil, fmt.Errorf("%s is corrupt (%w): delete it and run git reset", r.indexPath(), err)
	}
	return idx.Entries, nil
}

// isSparseIndex looks for the empty "sdir" extension, which Git writes last, or
// last but for the 32 bytes that mark the end of the entries.
func isSparseIndex(data []byte) bool {
	const marker = "sdir\x00\x00\x00\x00"
	return bytes.Contains(data[max(0, len(data)-len(marker)-32-len(plumbing.ZeroHash)):], []byte(marker))
}

// checkUnborn accepts the lack of an index only before the first commit. After
// git clone --no-checkout, an empty work tree does not mean that all was deleted.
func (r *repository) checkUnborn() error {
	head, err := (&refReader{location: r.location}).read(headRef)
	if err == nil && !head.IsZero() {
		return errors.New("it has no index, so nothing is checked out: run git checkout")
	}
	return err
}
