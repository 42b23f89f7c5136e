package gitsource

import (
	"context"
	"errors"
	"os"
	"path/filepath"

	"github.com/reconcile/reconcile/gitsource/internal/checkout"
	"github.com/reconcile/reconcile/gitsource/internal/objects"
	"github.com/reconcile/reconcile/gitsource/internal/watch"
)

// An origin is a place that snapshots are taken of: a local repository, its work
// tree, a plain folder or a remote. It is safe for concurrent use.
type origin interface {
	// String returns a path or URL without credentials.
	String() string
	// Dir returns the package folder on disk, or "".
	Dir() string
	// Read returns what the place holds now. The caller closes it.
	Read(ctx context.Context) (*contents, error)
	// WatchPlan says what to watch now. It is nil if there is nothing to watch.
	WatchPlan(ctx context.Context) watch.Plan
	// Fork compares the histories of two refs. With thorough, a remote is asked
	// for as much of them as it takes, and otherwise for the latest commits only.
	Fork(ctx context.Context, base, head string, thorough bool) (objects.Fork, error)
	Close() error
}

// A selection says what to read of a place. Its fields are those of gitsource.Options.
type selection struct {
	Ref, Path string
	Worktree  bool
}

// A folder is in no repository.
type folder struct {
	root, path string
}

func (o *folder) String() string { return o.root }
func (o *folder) Close() error   { return nil }
func (o *folder) Dir() string    { return filepath.Join(o.root, filepath.FromSlash(o.path)) }

func (o *folder) Read(context.Context) (*contents, error) {
	root, err := o.resolve()
	if err != nil {
		return nil, cannot("read "+o.Dir(), err)
	}
	return diskContents(o.Dir(), root, o.path), nil
}

// resolve follows the links to the root, so that all files of a snapshot come
// from one folder if a link is switched.
func (o *folder) resolve() (root string, err error) {
	root, err = filepath.EvalSymlinks(o.root)
	if err != nil {
		return "", err
	}
	if _, err := checkout.CheckFolder(root, o.path); err != nil {
		return "", err
	}
	_, err = os.Stat(filepath.Join(root, filepath.FromSlash(o.path)))
	return root, err
}

func (o *folder) WatchPlan(ctx context.Context) watch.Plan {
	p := watch.Plan{}
	root := p.AddLinks(o.root)
	dir := filepath.Join(root, filepath.FromSlash(o.path))
	p.AddPath(filepath.Dir(root), dir)
	p.AddTree(ctx, dir)
	return p
}

func (o *folder) Fork(context.Context, string, string, bool) (objects.Fork, error) {
	return objects.Fork{}, errors.New("it is in no Git repository")
}
