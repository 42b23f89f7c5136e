package remote

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/go-git/go-git/v5/plumbing"
	"github.com/go-git/go-git/v5/plumbing/format/idxfile"
	"github.com/go-git/go-git/v5/plumbing/format/packfile"

	"github.com/reconcile/reconcile/gitsource/internal/disk"
)

// store adds a pack to the cache, or replaces the cache with it, and returns its
// size. A broken download changes nothing. After a good one, the cache has no
// state until save is called.
func (c *cache) store(ctx context.Context, pack io.Reader, replace bool) (int64, error) {
	// The name is fixed, so what a killed process leaves here does not pile up.
	incoming := filepath.Join(c.objectsDir(), "incoming")
	if err := errors.Join(os.RemoveAll(incoming), os.Mkdir(incoming, 0o700)); err != nil {
		return 0, err
	}
	defer os.RemoveAll(incoming)
	from := filepath.Join(incoming, "new")
	sum, size, err := receive(ctx, pack, from)
	if err != nil {
		return 0, err
	}
	if err := c.forget(); err != nil {
		return 0, err
	}
	if replace {
		for _, name := range c.files() {
			// An open snapshot keeps its packs. On Windows they stay until the next time.
			_ = os.RemoveAll(filepath.Join(c.packDir(), name))
		}
	}
	to := filepath.Join(c.packDir(), "pack-"+sum.String())
	return size, errors.Join(os.Rename(from+".pack", to+".pack"), os.Rename(from+".idx", to+".idx"))
}

// receive writes name.pack and name.idx. Indexing computes every object's ID, so
// the server cannot pass off other content under a signed commit.
func receive(ctx context.Context, pack io.Reader, name string) (sum plumbing.Hash, size int64, err error) {
	f, err := os.Create(name + ".pack")
	if err != nil {
		return sum, 0, err
	}
	defer func() { err = errors.Join(err, f.Close()) }()
	if size, err = io.Copy(f, pack); err != nil {
		return sum, 0, fmt.Errorf("download: %w", err)
	}
	var index idxfile.Writer
	sum, err = indexPack(func() io.Reader { return cancellable{io.NewSectionReader(f, 0, size), ctx.Err} }, &index)
	switch {
	case errors.Is(err, disk.ErrTooLarge):
		return sum, 0, err
	case err != nil:
		return sum, 0, fmt.Errorf("the server sent a broken pack: %w", err)
	}
	return sum, size, writeIndex(name+".idx", &index)
}

// indexPack returns the checksum of the pack, which it opens twice.
func indexPack(open func() io.Reader, index *idxfile.Writer) (plumbing.Hash, error) {
	if err := checkPack(open()); err != nil {
		return plumbing.ZeroHash, err
	}
	parser, err := packfile.NewParser(packfile.NewScanner(open()), index)
	if err != nil {
		return plumbing.ZeroHash, err
	}
	return parser.Parse()
}

// cancellable makes go-git's parser stop when a context ends.
type cancellable struct {
	io.ReadSeeker
	err func() error
}

func (c cancellable) Read(p []byte) (int, error) {
	if err := c.err(); err != nil {
		return 0, err
	}
	return c.ReadSeeker.Read(p)
}

func writeIndex(path string, w *idxfile.Writer) error {
	index, err := w.Index()
	if err != nil {
		return err
	}
	f, err := os.Create(path)
	if err != nil {
		return err
	}
	buf := bufio.NewWriter(f)
	_, err = idxfile.NewEncoder(buf).Encode(index)
	return errors.Join(err, buf.Flush(), f.Close())
}
