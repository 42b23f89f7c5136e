// Package origin opens the places that snapshots are taken of: a local
// repository, its work tree, a plain folder and a remote.
package origin

import (
	"context"
	"errors"
	"io"

	"github.com/go-git/go-git/v5/plumbing"
	"github.com/go-git/go-git/v5/plumbing/object"

	"github.com/reconcile/reconcile/gitsource/internal/disk"
	"github.com/reconcile/reconcile/gitsource/internal/fault"
	"github.com/reconcile/reconcile/gitsource/internal/listing"
	"github.com/reconcile/reconcile/gitsource/internal/objects"
	"github.com/reconcile/reconcile/gitsource/internal/watch"
)

// An Origin is one such place. It is safe for concurrent use.
type Origin interface {
	// String returns a path or URL without credentials.
	String() string
	// Dir returns the package folder on disk, or "".
	Dir() string
	// Read returns what the place holds now. The caller closes it.
	Read(ctx context.Context) (*Contents, error)
	// WatchPlan says what to watch now. It is nil if there is nothing to watch.
	WatchPlan(ctx context.Context) watch.Plan
	Close() error
}

// A Selection says what to read of a place. Its fields are those of gitsource.Options.
type Selection struct {
	Ref, Path string
	Worktree  bool
}

// Contents are the package folder at one moment.
type Contents struct {
	Name   string         // for errors
	Prefix string         // from the repository's root
	Commit *object.Commit // nil for a work tree or plain folder
	// List returns every file, in any order.
	List func(context.Context) ([]listing.File, error)

	objects *objects.Store // nil for a plain folder
	disk    *disk.Folder   // nil for a commit
}

// commitContents returns the package folder prefix of commit. It takes over store.
func commitContents(store *objects.Store, commit *object.Commit, prefix string) (*Contents, error) {
	c := &Contents{Name: "commit " + commit.Hash.String(), Prefix: prefix, Commit: commit, objects: store}
	tree, found, err := store.Subtree(commit.TreeHash, prefix)
	if err != nil {
		return nil, fault.Cannot("read "+c.Name, errors.Join(err, c.Close()))
	}
	c.List = func(ctx context.Context) ([]listing.File, error) {
		if !found {
			return nil, nil
		}
		return store.List(ctx, tree)
	}
	return c, nil
}

// BlobID returns the ID of a listed file's content.
func (c *Contents) BlobID(f listing.File) (plumbing.Hash, error) {
	if f.OnDisk {
		return c.disk.BlobID(f)
	}
	return f.ID, nil
}

// Open returns the content and size of a listed file.
func (c *Contents) Open(f listing.File) (io.ReadCloser, int64, error) {
	if f.OnDisk {
		return c.disk.Open(f)
	}
	return c.objects.OpenBlob(f.ID)
}

// Close releases the repository's packs.
func (c *Contents) Close() error {
	if c.objects == nil {
		return nil
	}
	return c.objects.Close()
}
