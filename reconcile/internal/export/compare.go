package export

import (
	"bytes"
	"context"
	"crypto/sha256"
	"fmt"
	"io"
	"os"
	"path"
	"path/filepath"
	"slices"

	"github.com/reconcile/reconcile/reconcile/api"
	"github.com/reconcile/reconcile/reconcile/internal/desired"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
	"github.com/reconcile/reconcile/reconcile/internal/likeness"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
	"github.com/reconcile/reconcile/reconcile/internal/resolve"
)

// A PointerError says that the repository has a Git LFS pointer in place of a file.
type PointerError struct{ Path string }

func (e *PointerError) Error() string { return e.Path + " is a Git LFS pointer" }

// Matches reports whether the platform has the version of n in src, from which d was
// resolved. A pull would then find no difference, and the export has each file that was
// never sent, even one that a pull would spare. sent is the last version sent, or nil.
func Matches(ctx context.Context, loader Loader, src api.Source, d *desired.Set, n *resolve.Node, sent *manifest.Package) (bool, error) {
	e, err := Fetch(ctx, loader, n.Key, n.Pkg, func(int64) {})
	if err != nil {
		return false, err
	}
	defer e.Close()
	if !n.Pkg.IsFolder() {
		// An export that equals the file which we sent may be an edit that undid what was folded in.
		if isSameFile := sent != nil && sent.Digest == n.Pkg.Digest; isSameFile && !n.IsPatch() {
			return e.isFoldOf(d, n), nil
		}
		return e.matchesDocument(d, n)
	}
	ours, theirs, err := e.folders(ctx, loader, src, d, n)
	if err != nil {
		return false, err
	}
	isUnsent := func(name string) bool { return sent == nil || blobOf(sent, name) != blobOf(n.Pkg, name) }
	return len(likeness.Changes(ours, theirs)) == 0 && !slices.ContainsFunc(likeness.Unmatched(ours, theirs), isUnsent), nil
}

// matchesDocument also takes an heir that repeats some of its parent, which a pull leaves out.
func (e *Export) matchesDocument(d *desired.Set, n *resolve.Node) (bool, error) {
	if e.IsDocumentOf(d, n) {
		return true, nil
	}
	isDropped, err := e.DropInherited(n.Pkg, Ancestry{Sets: []*desired.Set{d}})
	return isDropped && e.IsDocumentOf(d, n), err
}

func blobOf(p *manifest.Package, name string) string {
	if i := slices.IndexFunc(p.Files, func(f manifest.File) bool { return f.Name == name }); i >= 0 {
		return p.Files[i].Blob
	}
	return ""
}

// Compare lists the changes that would make n like the export. A package of one file
// has at most one, whose Path is "".
func (e *Export) Compare(ctx context.Context, loader Loader, src api.Source, d *desired.Set, n *resolve.Node) ([]likeness.Change, error) {
	if !n.Pkg.IsFolder() {
		if e.IsDocumentOf(d, n) {
			return nil, nil
		}
		return wholeFile(api.AssetUpdated), nil
	}
	ours, theirs, err := e.folders(ctx, loader, src, d, n)
	return likeness.Changes(ours, theirs), err
}

// folders reads the files that the loader sends of n, and those of the export.
func (e *Export) folders(ctx context.Context, loader Loader, src api.Source, d *desired.Set, n *resolve.Node) (ours, theirs likeness.Folder, _ error) {
	isSent, err := loader.sends(src, n.Pkg.Path)
	if err != nil {
		return nil, nil, err
	}
	defer d.Tree.Release()
	ours, err = readFolder(ctx, d.Tree, n.Pkg, isSent)
	if err != nil {
		return nil, nil, err
	}
	if pointer := ours.Pointer(); pointer != "" {
		return nil, nil, &PointerError{path.Join(n.Pkg.Dir, pointer)}
	}
	theirs, err = e.folder(ctx, isSent)
	if err != nil {
		return nil, nil, err
	}
	if broken := likeness.BrokenDescriptor(ours, theirs); broken != "" {
		return nil, nil, unusable("cannot be read: " + broken + " is not JSON")
	}
	if tree, ok := src.(api.WorkTree); ok && tree.Root() != "" {
		dir := filepath.Join(tree.Root(), filepath.FromSlash(path.Join(src.Prefix(), n.Pkg.Dir)))
		addIgnored(ours, theirs, dir, func(name string) bool { return d.Tree.BehindLink(path.Join(n.Pkg.Dir, name)) })
	}
	return ours, theirs, nil
}

// addIgnored adds to ours each file of the export that lies in dir, though Git ignores it.
// Such a file is then no difference while it is like the export's, and is never deleted.
func addIgnored(ours, theirs likeness.Folder, dir string, isBehindLink func(name string) bool) {
	spell := ours.Speller()
	for name, their := range theirs {
		if ours[name] != nil || isBehindLink(spell(name)) {
			continue
		}
		onDisk := filepath.Join(dir, filepath.FromSlash(spell(name)))
		if file, ok := readUnlisted(onDisk, spell(name), their.FileRule); ok {
			ours[name] = &file
		}
	}
}

// readUnlisted returns false for anything but a regular file that can be read.
// A pull finds the others in its way.
func readUnlisted(onDisk, name string, rule manifest.FileRule) (likeness.File, bool) {
	if info, err := os.Lstat(onDisk); err != nil || !info.Mode().IsRegular() {
		return likeness.File{}, false
	}
	content, err := os.Open(onDisk)
	if err != nil {
		return likeness.File{}, false
	}
	defer content.Close()
	file, err := likeness.Read(name, rule, content)
	return file, err == nil
}

// AsNew lists the changes that would add the export to src, with definedBy as the
// path of the file that defines it.
func (e *Export) AsNew(ctx context.Context, loader Loader, src api.Source, definedBy string) ([]likeness.Change, error) {
	if !e.Pkg.IsFolder() {
		return wholeFile(api.AssetAdded), nil
	}
	isSent, err := loader.sends(src, definedBy)
	if err != nil {
		return nil, err
	}
	theirs, err := e.folder(ctx, isSent)
	if err != nil {
		return nil, err
	}
	return likeness.Changes(nil, theirs), nil
}

func wholeFile(change api.Change) []likeness.Change {
	return []likeness.Change{{Change: change, From: new(likeness.File)}}
}

// IsDocumentOf reports whether the export is n as authored, or with its patches and
// its extends folded in. A loader is given both, and a platform may keep either.
func (e *Export) IsDocumentOf(d *desired.Set, n *resolve.Node) bool {
	return e.Pkg.EssenceWith(e.Pkg.Assets) == n.Pkg.EssenceWith(n.Pkg.Assets) || e.isFoldOf(d, n)
}

func (e *Export) isFoldOf(d *desired.Set, n *resolve.Node) bool {
	folded := d.World.Folded(n)
	if n.IsPatch() || folded == nil || !jsonc.Equal(e.Pkg.Header(), n.Pkg.Header()) {
		return false
	}
	theirs := sortedSums(e.Pkg.Assets, func(a manifest.Asset) jsonc.Value { return a.Value })
	ours := sortedSums(folded.Assets, func(a manifest.Asset) jsonc.Value { return d.World.Extended(n, a) })
	return slices.Equal(ours, theirs)
}

// sortedSums digests assets one at a time, so that their values need not all be held.
func sortedSums(assets []manifest.Asset, valueOf func(manifest.Asset) jsonc.Value) [][sha256.Size]byte {
	sums := make([][sha256.Size]byte, len(assets))
	for i, a := range assets {
		sums[i] = jsonc.Sum(jsonc.Member{Name: a.Kind, Value: valueOf(a)})
	}
	slices.SortFunc(sums, func(a, b [sha256.Size]byte) int { return bytes.Compare(a[:], b[:]) })
	return sums
}

// sends returns the test of whether the loader sends a file of a package's folder.
func (l Loader) sends(src api.Source, definedBy string) (func(file string) bool, error) {
	if l.Packs == nil {
		return func(string) bool { return true }, nil
	}
	return l.Packs(src, path.Join(src.Prefix(), definedBy))
}

func (e *Export) folder(ctx context.Context, isSent func(file string) bool) (likeness.Folder, error) {
	theirs, err := readFolder(ctx, e.tree, e.Pkg, isSent)
	if pointer := theirs.Pointer(); pointer != "" {
		return nil, unusable("has a Git LFS pointer in place of " + pointer)
	}
	return theirs, err
}

func readFolder(ctx context.Context, tree *manifest.Tree, p *manifest.Package, isSent func(file string) bool) (likeness.Folder, error) {
	folder, ruleOf := likeness.Folder{}, p.FileRules()
	err := tree.EachFile(p, func(name string, content io.Reader) error {
		rule, isOwn := ruleOf(name)
		if !isOwn || !isSent(name) {
			return nil
		}
		if twin := folder[rule.Name]; twin != nil {
			return unusable(fmt.Sprintf("cannot be compared: %s and %s are one file to the platform", twin.Path, name))
		}
		file, err := likeness.Read(name, rule, content)
		if err != nil {
			return fmt.Errorf("cannot read %s of %s: %w", name, p.Key, err)
		}
		folder[rule.Name] = &file
		return ctx.Err()
	})
	return folder, err
}
