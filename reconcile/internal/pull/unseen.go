package pull

import (
	"context"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"

	"github.com/reconcile/reconcile/reconcile/api"
	"github.com/reconcile/reconcile/reconcile/internal/desired"
	"github.com/reconcile/reconcile/reconcile/internal/export"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
)

// unseen is what the platform may have been given, though the work tree does not show it.
// It is empty until a package of one file differs, or a package is new.
type unseen struct {
	// committed is the last commit. It has what was deleted, edited or excluded since.
	committed *desired.Set
	// nested are the packages of submodules and other repositories in the work tree.
	nested []*manifest.Package
}

func (p *pull) findUnseen(ctx context.Context) error {
	if isFound := p.committed != nil; isFound {
		return nil
	}
	blobs, err := p.Tree.Committed(ctx)
	if err != nil {
		return err
	}
	if p.committed, err = p.Resolve(lastCommit{p.Tree, blobs}); err != nil {
		return err
	}
	files, err := p.nestedFiles(ctx)
	if err != nil {
		return err
	}
	p.nested, err = export.PackagesIn(ctx, files)
	return err
}

// nestedFiles returns the path on disk of each file that would be read, were it not in a submodule.
func (p *pull) nestedFiles(ctx context.Context) (map[string]string, error) {
	files := map[string]string{}
	add := func(submodule string) {
		root := p.onDisk(submodule)
		// What cannot be listed is passed over, as the whole submodule is by a pass.
		_ = fs.WalkDir(os.DirFS(root), ".", func(inner string, entry fs.DirEntry, err error) error {
			switch name := path.Join(submodule, inner); {
			case err != nil:
			case entry.IsDir() && entry.Name() == ".git":
				return fs.SkipDir
			case entry.Type().IsRegular() && p.Desired.Policy.Reads(name):
				files[name] = filepath.Join(root, filepath.FromSlash(inner))
			}
			return ctx.Err()
		})
	}
	err := p.Tree.Walk(ctx, func(name string, mode fs.FileMode) {
		if mode == fs.ModeIrregular && !p.isPassedOver(name) {
			add(name)
		}
	})
	return files, err
}

// checkNew reports whether a package that the work tree lacks is really new.
func (p *pull) checkNew(pkg *manifest.Package) bool {
	isSame := func(other *manifest.Package) bool {
		return other.Key == pkg.Key || pkg.UID != "" && other.UID == pkg.UID
	}
	if i := slices.IndexFunc(p.nested, isSame); i >= 0 {
		p.refuse(pkg.Key, "", "%s lies in a submodule or another repository, at %s", pkg.Key, p.fromRoot(p.nested[i].Path)).
			Fix("give that repository as --repo; or, to have a second copy here, list it under exclude in reconcile.toml")
		return false
	}
	if i := slices.IndexFunc(p.committed.Repo.Packages, isSame); i >= 0 {
		file := p.fromRoot(p.committed.Repo.Packages[i].Path)
		p.refuse(pkg.Key, "", "the last commit has %s at %s, and work that is not committed takes it out", pkg.Key, file).
			Fix("commit that work, or undo it")
		return false
	}
	return true
}

// A lastCommit is the source that a work tree was before its uncommitted changes.
type lastCommit struct {
	api.WorkTree
	blobs map[string]string // by path
}

func (c lastCommit) Walk(_ context.Context, visit func(path string, mode fs.FileMode)) error {
	for name := range c.blobs {
		visit(name, 0)
	}
	return nil
}

func (c lastCommit) BlobID(name string) (string, error) { return c.blobs[name], nil }

func (c lastCommit) Open(name string) (io.ReadCloser, int64, error) {
	return c.OpenCommitted(c.blobs[name])
}
