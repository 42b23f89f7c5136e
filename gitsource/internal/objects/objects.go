// Package objects reads the folders and files of a commit, and adds the way out
// to each failure.
package objects

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path"
	"slices"
	"strings"

	"github.com/go-git/go-git/v5/plumbing"

	"github.com/reconcile/reconcile/gitsource/internal/fault"
	"github.com/reconcile/reconcile/gitsource/internal/listing"
	"github.com/reconcile/reconcile/gitsource/internal/odb"
)

// A Store is an object database, and what to do when it fails.
type Store struct {
	*odb.DB
	// Failed is told of each object that cannot be read, and adds the way out.
	Failed func(error) error
}

// Subtree finds the folder dir below a tree. It is not found only if a tree
// that was read in full lacks the name.
func (o *Store) Subtree(tree plumbing.Hash, dir string) (id plumbing.Hash, found bool, err error) {
	if dir == "" {
		return tree, true, nil
	}
	at := ""
	for name := range strings.SplitSeq(dir, "/") {
		entries, err := o.Tree(tree)
		if err != nil {
			return id, false, o.Failed(err)
		}
		i := slices.IndexFunc(entries, func(e odb.TreeEntry) bool { return e.Name == name })
		if i < 0 {
			return id, false, nil
		}
		if at = path.Join(at, name); entries[i].Mode != fs.ModeDir {
			return id, false, fault.NotFolder(at, entries[i].Mode)
		}
		tree = entries[i].ID
	}
	return tree, true, nil
}

// List returns every file below a tree.
func (o *Store) List(ctx context.Context, tree plumbing.Hash) ([]listing.File, error) {
	var files []listing.File
	err := o.Walk(ctx, tree, func(e odb.TreeEntry) {
		files = append(files, listing.File{Path: e.Name, Mode: e.Mode, ID: e.ID})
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
