package origin

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/go-git/go-git/v5/plumbing"

	"github.com/reconcile/reconcile/gitsource/internal/disk"
	"github.com/reconcile/reconcile/gitsource/internal/eol"
	"github.com/reconcile/reconcile/gitsource/internal/fault"
	"github.com/reconcile/reconcile/gitsource/internal/listing"
	"github.com/reconcile/reconcile/gitsource/internal/local"
	"github.com/reconcile/reconcile/gitsource/internal/objects"
	"github.com/reconcile/reconcile/gitsource/internal/odb"
	"github.com/reconcile/reconcile/gitsource/internal/worktree"
)

// Contents are the package folder at one moment.
type Contents struct {
	Name    string        // for errors
	Prefix  string        // from the repository's root
	odb.Tip               // zero for a work tree or plain folder
	Tree    plumbing.Hash // of the package folder; zero if Commit is nil

	// List returns every file, in any order.
	List func(context.Context) ([]listing.File, error)
	// Unfinished, if not nil, names the rebase or bisect that the contents are a stage of.
	Unfinished func() string

	// find looks for a file by its path from the root.
	find func(path string) (listing.File, bool, error)

	objects      *objects.Store // nil for a plain folder
	root, folder *disk.Folder   // nil for a commit
}

// commitContents returns the package folder prefix of a commit. It takes over store.
func commitContents(store *objects.Store, tip odb.Tip, prefix string) (*Contents, error) {
	commit := tip.Commit
	c := &Contents{Name: "commit " + commit.Hash.String(), Prefix: prefix, Tip: tip, objects: store}
	tree, err := store.Subtree(commit.TreeHash, prefix)
	if err != nil {
		return nil, fault.Cannot("read "+c.Name, errors.Join(err, c.Close()))
	}
	c.Tree = tree
	c.List = func(ctx context.Context) ([]listing.File, error) { return store.List(ctx, tree) }
	c.find = func(path string) (listing.File, bool, error) { return store.Find(commit.TreeHash, path) }
	return c, nil
}

// diskContents returns the folder at path below root, as it stands.
func diskContents(name, root, path string) *Contents {
	c := &Contents{Name: name, root: disk.NewFolder(root, ""), folder: disk.NewFolder(root, path)}
	c.List, c.find = c.folder.List, c.root.Find
	return c
}

// readWorktree returns the package folder prefix of a checkout. It takes over repo.
func readWorktree(repo *local.Repository, prefix string) (*Contents, error) {
	c := diskContents("the work tree "+repo.Root, repo.Root, prefix)
	c.Prefix, c.objects = prefix, repo.Objects
	convert := eol.Converter{Objects: repo.Objects}.Convert
	c.root.Convert, c.folder.Convert = convert, convert
	if _, err := disk.CheckFolder(repo.Root, prefix); err != nil {
		return nil, fault.Cannot("read "+c.Name, errors.Join(err, c.Close()))
	}
	c.List = func(ctx context.Context) ([]listing.File, error) { return worktree.List(ctx, repo, prefix) }
	c.find = func(path string) (listing.File, bool, error) { return worktree.Find(repo, path) }
	// Files are read late, so an operation that begins after now counts too.
	atFirst := repo.UnfinishedAtHead()
	c.Unfinished = func() string { return cmp.Or(atFirst, repo.Unfinished()) }
	return c, nil
}

// BlobID returns the ID of a listed file's content.
func (c *Contents) BlobID(f listing.File) (plumbing.Hash, error) {
	if f.OnDisk {
		return c.folder.BlobID(f)
	}
	return f.ID, nil
}

// Size returns the size of a listed file.
func (c *Contents) Size(f listing.File) (int64, error) {
	if f.OnDisk {
		return c.folder.Size(f)
	}
	return c.objects.BlobSize(f.ID)
}

// Open returns the content and size of a listed file.
func (c *Contents) Open(f listing.File) (io.ReadCloser, int64, error) { return c.open(c.folder, f) }

func (c *Contents) open(folder *disk.Folder, f listing.File) (io.ReadCloser, int64, error) {
	if f.OnDisk {
		return folder.Open(f)
	}
	return c.objects.OpenBlob(f.ID)
}

// ReadFromRoot returns a regular file of at most limit bytes, by its path from the root.
func (c *Contents) ReadFromRoot(path string, limit int64) (data []byte, found bool, err error) {
	f, found, err := c.find(path)
	if err != nil || !found {
		return nil, false, err
	}
	if !f.Mode.IsRegular() {
		return nil, true, errors.New("it is a link, a folder or a submodule: make it a regular file")
	}
	r, size, err := c.open(c.root, f)
	if err != nil {
		return nil, true, err
	}
	defer r.Close()
	if size > limit {
		return nil, true, fmt.Errorf("it has %d bytes, and may have %d", size, limit)
	}
	data, err = io.ReadAll(r)
	return data, true, err
}

// Close releases the repository's packs.
func (c *Contents) Close() error {
	if c.objects == nil {
		return nil
	}
	return c.objects.Close()
}
