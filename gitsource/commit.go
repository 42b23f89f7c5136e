package gitsource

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
	"github.com/go-git/go-git/v5/plumbing/object"

	"github.com/reconcile/reconcile/gitsource/internal/odb"
)

// objects is an object database, and what to do when it fails.
type objects struct {
	*odb.DB
	// failed is told of each object that cannot be read, and adds the way out.
	failed func(error) error
}

// commitSnapshot returns the package folder prefix of c. It takes over db.
func commitSnapshot(db *objects, c *object.Commit, prefix string, opts Options) (*Snapshot, error) {
	if err := checkSignature(c, opts); err != nil {
		_ = db.Close() // It was only read.
		return nil, err
	}
	s := &Snapshot{commit: c.Hash.String(), prefix: prefix, name: "commit " + c.Hash.String(), objects: db}
	tree, found, err := db.subtree(c.TreeHash, prefix)
	if err != nil {
		return nil, cannot("read "+s.name, errors.Join(err, db.Close()))
	}
	s.list = func(ctx context.Context) ([]file, error) {
		if !found {
			return nil, nil
		}
		return db.list(ctx, tree)
	}
	return s, nil
}

// subtree finds the folder dir below a tree. It is not found only if a tree
// that was read in full lacks the name.
func (o *objects) subtree(tree plumbing.Hash, dir string) (id plumbing.Hash, found bool, err error) {
	if dir == "" {
		return tree, true, nil
	}
	at := ""
	for name := range strings.SplitSeq(dir, "/") {
		entries, err := o.Tree(tree)
		if err != nil {
			return id, false, o.failed(err)
		}
		i := slices.IndexFunc(entries, func(e odb.TreeEntry) bool { return e.Name == name })
		if i < 0 {
			return id, false, nil
		}
		if at = path.Join(at, name); entries[i].Mode != fs.ModeDir {
			return id, false, notFolderError(at, entries[i].Mode)
		}
		tree = entries[i].ID
	}
	return tree, true, nil
}

func notFolderError(path string, mode fs.FileMode) error {
	switch mode {
	case fs.ModeSymlink:
		return fmt.Errorf("%q is a symbolic link, and links are not followed: name the folder itself", path)
	case fs.ModeIrregular:
		return fmt.Errorf("%q is a submodule or nested repository: name it as the repository", path)
	default:
		return fmt.Errorf("%q is a file: name a folder", path)
	}
}

func (o *objects) list(ctx context.Context, tree plumbing.Hash) ([]file, error) {
	var files []file
	err := o.Walk(ctx, tree, func(e odb.TreeEntry) {
		files = append(files, file{path: e.Name, mode: e.Mode, id: e.ID})
	})
	if err != nil && ctx.Err() == nil {
		err = o.failed(err)
	}
	return files, err
}

func (o *objects) openBlob(id plumbing.Hash) (io.ReadCloser, int64, error) {
	obj, err := o.Object(id)
	if err == nil && obj.Type != plumbing.BlobObject {
		err = errors.Join(fmt.Errorf("it is a %s", obj.Type), obj.Close())
	}
	if err != nil {
		return nil, 0, o.blobFailed(id, err)
	}
	return &blobReader{obj.ReadCloser, o, id}, obj.Size, nil
}

func (o *objects) blobFailed(id plumbing.Hash, err error) error {
	return o.failed(fmt.Errorf("blob %s: %w", id, err))
}

// A blobReader reports its failures to the database's owner.
type blobReader struct {
	io.ReadCloser
	objects *objects
	id      plumbing.Hash
}

func (r *blobReader) Read(p []byte) (int, error) {
	n, err := r.ReadCloser.Read(p)
	if err != nil && err != io.EOF { //nolint:errorlint // Only a bare EOF is a clean end.
		err = r.objects.blobFailed(r.id, err)
	}
	return n, err
}
