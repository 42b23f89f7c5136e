package gitsource

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/go-git/go-git/v5/plumbing"

	"github.com/reconcile/reconcile/gitsource/internal/checkout"
	"github.com/reconcile/reconcile/gitsource/internal/objects"
)

// contents are the package folder at one moment.
type contents struct {
	Name        string        // for errors
	Prefix      string        // from the repository's root
	objects.Tip               // zero for a work tree or plain folder
	Tree        plumbing.Hash // of the package folder; zero if Commit is nil

	// List returns every file, in any order.
	List func(context.Context) ([]objects.File, error)
	// Unfinished, if not nil, names the rebase or bisect that the contents are a stage of.
	Unfinished func() string

	// find looks for a file by its path from the root.
	find func(path string) (objects.File, bool, error)

	worktree     *checkout.Repository // nil for a commit or a plain folder
	objects      *objects.Store       // nil for a plain folder
	root, folder *checkout.Folder     // nil for a commit
}

// commitContents returns the package folder prefix of a commit. It takes over store.
func commitContents(store *objects.Store, tip objects.Tip, prefix string) (*contents, error) {
	commit := tip.Commit
	c := &contents{Name: "commit " + commit.Hash.String(), Prefix: prefix, Tip: tip, objects: store}
	tree, err := store.Subtree(commit.TreeHash, prefix)
	if err != nil {
		return nil, cannot("read "+c.Name, errors.Join(err, c.Close()))
	}
	c.Tree = tree
	c.List = func(ctx context.Context) ([]objects.File, error) { return store.List(ctx, tree) }
	c.find = func(path string) (objects.File, bool, error) { return store.Find(commit.TreeHash, path) }
	return c, nil
}

// diskContents returns the folder at path below root, as it stands.
func diskContents(name, root, path string) *contents {
	c := &contents{Name: name, root: checkout.NewFolder(root, ""), folder: checkout.NewFolder(root, path)}
	c.List, c.find = c.folder.List, c.root.Find
	return c
}

// readWorktree returns the package folder prefix of a checkout. It takes over repo.
func readWorktree(repo *checkout.Repository, prefix string) (*contents, error) {
	c := diskContents("the work tree "+repo.Root, repo.Root, prefix)
	c.Prefix, c.objects, c.worktree = prefix, repo.Objects, repo
	convert := checkout.Converter{Objects: repo.Objects}.Convert
	c.root.Convert, c.folder.Convert = convert, convert
	if _, err := checkout.CheckFolder(repo.Root, prefix); err != nil {
		return nil, cannot("read "+c.Name, errors.Join(err, c.Close()))
	}
	c.List = func(ctx context.Context) ([]objects.File, error) { return checkout.ListWorktree(ctx, repo, prefix) }
	c.find = func(path string) (objects.File, bool, error) { return checkout.FindInWorktree(repo, path) }
	// Files are read late, so an operation that begins after now counts too.
	atFirst := repo.UnfinishedAtHead()
	c.Unfinished = func() string { return cmp.Or(atFirst, repo.Unfinished()) }
	return c, nil
}

// BlobID returns the ID of a listed file's content.
func (c *contents) BlobID(f objects.File) (plumbing.Hash, error) {
	if f.OnDisk {
		return c.folder.BlobID(f)
	}
	return f.ID, nil
}

// Size returns the size of a listed file.
func (c *contents) Size(f objects.File) (int64, error) {
	if f.OnDisk {
		return c.folder.Size(f)
	}
	return c.objects.BlobSize(f.ID)
}

// Open returns the content and size of a listed file.
func (c *contents) Open(f objects.File) (io.ReadCloser, int64, error) { return c.open(c.folder, f) }

func (c *contents) open(folder *checkout.Folder, f objects.File) (io.ReadCloser, int64, error) {
	if f.OnDisk {
		return folder.Open(f)
	}
	return c.objects.OpenBlob(f.ID)
}

// ReadFromRoot returns a regular file of at most limit bytes, by its path from the root.
func (c *contents) ReadFromRoot(path string, limit int64) (data []byte, found bool, err error) {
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
func (c *contents) Close() error {
	if c.objects == nil {
		return nil
	}
	return c.objects.Close()
}
