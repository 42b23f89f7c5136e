package origin

import (
	"context"
	"errors"
	"os"
	"path/filepath"

	"github.com/reconcile/reconcile/gitsource/internal/disk"
	"github.com/reconcile/reconcile/gitsource/internal/fault"
	"github.com/reconcile/reconcile/gitsource/internal/history"
	"github.com/reconcile/reconcile/gitsource/internal/watch"
)

// A folder is in no repository.
type folder struct {
	root, path string
}

func (o *folder) String() string { return o.root }
func (o *folder) Close() error   { return nil }
func (o *folder) Dir() string    { return filepath.Join(o.root, filepath.FromSlash(o.path)) }

func (o *folder) Read(context.Context) (*Contents, error) {
	root, err := o.resolve()
	if err != nil {
		return nil, fault.Cannot("read "+o.Dir(), err)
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
	if _, err := disk.CheckFolder(root, o.path); err != nil {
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

func (o *folder) Fork(context.Context, string, string, bool) (history.Fork, error) {
	return history.Fork{}, errors.New("it is in no Git repository")
}
