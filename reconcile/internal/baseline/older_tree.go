package baseline

import (
	"cmp"
	"context"
	"crypto/sha1"
	"encoding/hex"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"

	"github.com/reconcile/reconcile/reconcile/internal/desired"
	"github.com/reconcile/reconcile/reconcile/internal/loaded"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
	"github.com/reconcile/reconcile/reconcile/internal/patch"
	"github.com/reconcile/reconcile/reconcile/internal/policy"
	"github.com/reconcile/reconcile/reconcile/internal/resolve"
	"github.com/reconcile/reconcile/state"
)

// recover reads a release from the files that were written for it, as far as they can be
// shown to be those. Otherwise the result has no package.
func (r *reader) recover(d *desired.Set, p *loaded.Package, release *loaded.Release) *olderCopy {
	older := new(olderCopy)
	if r.drift == nil || r.view.Packages[p.Key] == nil {
		return older
	}
	var paths []string
	intact := r.view.Packages[p.Key].Entry.Sum != "" && !p.Altered
	if intact {
		paths = append(paths, r.view.EntryPath(p.Key))
	}
	for _, name := range p.Names() {
		paths = append(paths, r.view.StagedPath(state.Entry{Folder: release.Folder}.Name(name)))
	}
	for _, path := range paths {
		if found := r.read(path, release.Folder); found != nil && found.Digest == release.Digest {
			older.pkg = found
			return older
		}
	}
	if intact && !release.Folder && release.Base == "" && release.Digest == p.Digest {
		older.pkg = r.unfold(d, p)
	}
	if older.pkg != nil {
		r.splitOrphans(d, p, older)
	}
	return older
}

func (r *reader) read(path string, folder bool) *manifest.Package {
	if folder {
		return readFolder(path)
	}
	data, err := os.ReadFile(path)
	if err != nil {
		return nil
	}
	return manifest.ReadInstalled(data, r.newSource())
}

// unfold makes a base of its installed file, which has its patches folded in, by
// taking out what they add. What they changed otherwise stays.
func (r *reader) unfold(d *desired.Set, base *loaded.Package) *manifest.Package {
	patches := r.patchesOf(base.Key)
	installed := r.read(r.view.EntryPath(base.Key), false)
	if installed == nil || !r.isCurrent(d, base, patches) {
		return nil
	}
	var layers []*manifest.Package
	var additions []patch.Addition
	for _, key := range patches {
		p := r.set.Packages[key]
		if p == nil {
			continue
		}
		// If a patch is not known, its own step is held.
		if layer := cmp.Or(unchanged(d, key, p.Digest), r.readOlder(d, p, &p.Release).pkg); layer != nil {
			layers, additions = append(layers, layer), append(additions, patch.Additions(nil, layer)...)
		}
	}
	own := patch.Strip(installed, layers, additions).Assets
	return manifest.ReadInstalled(installed.Document(own).AppendLine(nil), r.newSource())
}

// patchesOf returns the keys of a base's loaded patches, oldest first.
func (r *reader) patchesOf(base string) (keys []string) {
	for key, record := range r.view.Packages {
		if record.Base == base && record.Revision > 0 {
			keys = append(keys, key)
		}
	}
	slices.SortFunc(keys, func(a, b string) int { return cmp.Compare(r.view.Packages[a].Revision, r.view.Packages[b].Revision) })
	return keys
}

// isCurrent reports whether a base's file was made from what is now recorded. It
// lags while a chain is halted.
func (r *reader) isCurrent(d *desired.Set, base *loaded.Package, patches []string) bool {
	inputs := []string{base.Digest, base.Inherits}
	if n := d.Graph.Lookup(base.Key); n != nil {
		for _, p := range n.Chain {
			if p.Status == resolve.Provided && r.view.Packages[p.Key] == nil {
				inputs = append(inputs, p.Pkg.Digest)
			}
		}
	}
	for _, key := range patches {
		inputs = append(inputs, r.view.Packages[key].Digest, r.view.Packages[key].Inherits)
	}
	return desired.InputsOf(inputs...) == base.Inputs
}

// readFolder reads the package that a folder is, or returns nil.
func readFolder(path string) *manifest.Package {
	ctx := context.Background()
	tree, err := manifest.List(ctx, folderSource{os.DirFS(path)}, nil)
	if err != nil {
		return nil
	}
	repo, err := new(manifest.Cache).Discover(ctx, tree, policy.Default(), func(int, int) {})
	if err != nil || len(repo.Packages) != 1 {
		return nil
	}
	return repo.Packages[0]
}

// A folderSource names its files as Git does.
type folderSource struct{ files fs.FS }

func (s folderSource) Walk(_ context.Context, visit func(string, fs.FileMode)) error {
	return fs.WalkDir(s.files, ".", func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			visit(path, entry.Type())
		}
		return err
	})
}

func (s folderSource) Open(path string) (io.ReadCloser, int64, error) {
	info, err := fs.Stat(s.files, path)
	if err != nil {
		return nil, 0, err
	}
	f, err := s.files.Open(path)
	return f, info.Size(), err
}

func (s folderSource) BlobID(path string) (string, error) {
	f, size, err := s.Open(path)
	if err != nil {
		return "", err
	}
	defer f.Close()
	h := sha1.New()
	fmt.Fprintf(h, "blob %d\x00", size)
	_, err = io.Copy(h, f)
	return hex.EncodeToString(h.Sum(nil)), err
}
