package objects

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"slices"

	"github.com/go-git/go-git/v5/plumbing"
)

// A Store is an object database, and what to do when it fails.
type Store struct {
	*DB
	// Failed is told of each object that cannot be read, and adds the way out.
	Failed func(error) error
}

// Subtree returns the folder dir below a tree. It is the empty tree only if a
// tree that was read in full lacks the name.
func (o *Store) Subtree(tree plumbing.Hash, dir string) (plumbing.Hash, error) {
	if dir == "" {
		return tree, nil
	}
	entry, found, err := o.entry(tree, dir)
	switch {
	case err != nil:
		return plumbing.ZeroHash, err
	case !found:
		return EmptyTree, nil
	case entry.Mode != fs.ModeDir:
		return plumbing.ZeroHash, NotFolder(dir, entry.Mode)
	}
	return entry.ID, nil
}

// Find looks for anything, even a folder, by its path below a tree.
func (o *Store) Find(tree plumbing.Hash, name string) (File, bool, error) {
	entry, found, err := o.entry(tree, name)
	return File{Path: name, Mode: entry.Mode, ID: entry.ID}, found, UnlessFile(err)
}

func (o *Store) entry(root plumbing.Hash, name string) (TreeEntry, bool, error) {
	dir, base := SplitPath(name)
	parent, err := o.Subtree(root, dir)
	if err != nil {
		return TreeEntry{}, false, err
	}
	entries, err := o.Tree(parent)
	if err != nil {
		return TreeEntry{}, false, o.Failed(err)
	}
	i := slices.IndexFunc(entries, func(e TreeEntry) bool { return e.Name == base })
	if i < 0 {
		return TreeEntry{}, false, nil
	}
	return entries[i], true, nil
}

// List returns every file below a tree.
func (o *Store) List(ctx context.Context, tree plumbing.Hash) ([]File, error) {
	var files []File
	err := o.Walk(ctx, tree, func(e TreeEntry) {
		files = append(files, File{Path: e.Name, Mode: e.Mode, ID: e.ID})
	})
	if err != nil && ctx.Err() == nil {
		err = o.Failed(err)
	}
	return files, err
}

// OpenBlob returns the content and size of a blob.
func (o *Store) OpenBlob(id plumbing.Hash) (io.ReadCloser, int64, error) {
	obj, err := o.Object(id)
	if err == nil && obj.Type != plumbing.BlobObject {
		err = errors.Join(fmt.Errorf("it is a %s", obj.Type), obj.Close())
	}
	if err != nil {
		return nil, 0, o.blobFailed(id, err)
	}
	return &blobReader{obj.ReadCloser, o, id}, obj.Size, nil
}

// BlobSize returns the size of a blob, and reads little more than its header.
func (o *Store) BlobSize(id plumbing.Hash) (int64, error) {
	size, err := o.Size(id)
	if err != nil {
		return 0, o.blobFailed(id, err)
	}
	return size, nil
}

func (o *Store) blobFailed(id plumbing.Hash, err error) error {
	return o.Failed(fmt.Errorf("blob %s: %w", id, err))
}

// A blobReader reports its failures to the database's owner.
type blobReader struct {
	io.ReadCloser
	objects *Store
	id      plumbing.Hash
}

func (r *blobReader) Read(p []byte) (int, error) {
	n, err := r.ReadCloser.Read(p)
	if err != nil && err != io.EOF { //nolint:errorlint // Only a bare EOF is a clean end.
		err = r.objects.blobFailed(r.id, err)
	}
	return n, err
}
