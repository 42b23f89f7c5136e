package pull

import (
	"context"
	"maps"
	"slices"

	"github.com/reconcile/reconcile/reconcile/internal/desired"
	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
	"github.com/reconcile/reconcile/reconcile/internal/resolve"
	"github.com/reconcile/reconcile/reconcile/shell"
)

// choose returns the keys to export, in order.
func (p *pull) choose(ctx context.Context, named []string) []string {
	if err := p.list(ctx); err != nil {
		p.Faults.Add(diag.PlatformUnreadable, diag.Place{}, "cannot list the platform: %s", err.Error())
		return nil
	}
	keys := slices.Clone(named)
	for _, n := range p.Desired.Order {
		if len(named) == 0 && p.listed.MayHave(n.Key) {
			keys = append(keys, n.Key)
		}
	}
	slices.Sort(keys)
	keys = slices.Compact(keys)
	for _, key := range keys {
		p.checkKey(key)
	}
	return keys
}

func (p *pull) list(ctx context.Context) (err error) {
	if p.List == nil {
		return nil
	}
	p.Progress("listing the platform", 1, 1)
	p.listed, err = p.List(ctx)
	return err
}

func (p *pull) checkKey(key string) {
	ours, fault := p.Desired.Repo.Lookup(key), manifest.KeyFault(key)
	switch {
	case fault != "":
		p.refuse("", "", "the key %q %s", key, fault).Fix("give the key of a package, and not its path").Suggest(p.nearestKey(key))
	case ours == nil && !p.listed.MayHave(key):
		p.refuse(key, "", "neither the repository nor the platform has a package %s", key).
			Fix("give the key as the platform lists it").Suggest(p.nearestKey(key))
	case !p.listed.MayHave(key):
		p.refuse(key, "", "the platform does not have %s", key).Fix("check that the config file is that of the right platform")
	case ours != nil && ours.IsPacked() && len(ours.Files) == 0:
		p.refuse(key, ours.Path, "%s is a reference copy in an archive, which a pull does not rewrite", key).Fix("export the archive again")
	case ours != nil && ours.Format == "":
		p.refuse(key, ours.Path, "%s cannot be read, so it cannot be compared", p.fromRoot(ours.Path)).
			Fix("mend the file; `reconcile plan --worktree` shows the fault")
	}
}

func (p *pull) nearestKey(typo string) string {
	known := slices.Collect(maps.Keys(p.listed))
	for _, pkg := range p.Desired.Repo.Packages {
		known = append(known, pkg.Key)
	}
	return diag.Nearest(typo, known)
}

// checkRewritable refuses a package that differs, and whose files cannot take the export.
func (p *pull) checkRewritable(n *resolve.Node, theirs *manifest.Package) {
	key, file := n.Key, n.Pkg.Path
	isDefinedTwice := slices.ContainsFunc(p.Desired.Faults, func(d diag.Diagnostic) bool {
		return d.Code == diag.DuplicatePackage && d.Package == key && d.Severity == diag.Error
	})
	patches := patchesIn(theirs, p.Desired)
	removedPatches := patchesIn(theirs, p.committed)
	nestedPatches := gainedPatches(theirs, n.Pkg, p.nested)
	switch sharer := p.sharerOf(n.Pkg); {
	case len(patches) > 0:
		p.refuse(key, file, "%s differs on the platform, and has patches: %s", key, diag.Join(patches)).
			Fix("the export may hold their changes too, so write the edit as one more patch: `%s`",
				shell.Command("reconcile patch", "", key, key+"_edit"))
	case len(removedPatches) > 0:
		p.refuse(key, file, "%s differs on the platform, and has patches in the last commit: %s", key, diag.Join(removedPatches)).
			Fix("the export may hold their changes too, so restore them, or commit their removal")
	case len(nestedPatches) > 0:
		p.refuse(key, file, "%s differs on the platform, and has patches in a submodule: %s", key, diag.Join(nestedPatches)).
			Fix("the export holds their assets, so move them into this repository, or list them under exclude in reconcile.toml")
	case n.Pkg.IsPacked():
		p.refuse(key, file, "%s differs on the platform, and lies in an archive, which a pull does not rewrite", key).
			Fix("commit the package as a folder in place of the archive, or export the archive again")
	case sharer != "":
		p.refuse(key, file, "%s differs on the platform, and shares its folder with %s", key, sharer).
			Fix("give each package a folder of its own")
	case isDefinedTwice:
		p.refuse(key, file, "%s differs on the platform, and the repository defines it twice", key).
			Fix("remove or exclude one copy; `reconcile plan --worktree` shows both")
	}
}

// sharerOf returns the key of another package that has the same folder, or "".
func (p *pull) sharerOf(pkg *manifest.Package) string {
	for _, other := range p.Desired.Repo.Packages {
		if other != pkg && pkg.IsFolder() && other.Dir == pkg.Dir {
			return other.Key
		}
	}
	return ""
}

// patchesIn returns the keys of the patches of d that the export of a base may have in it:
// those of its chain, and those left out here whose assets the export has gained.
func patchesIn(theirs *manifest.Package, d *desired.Set) []string {
	if theirs.IsFolder() {
		return nil
	}
	base := d.Graph.Lookup(theirs.Key)
	if base == nil || base.Pkg == nil {
		return nil
	}
	keys := gainedPatches(theirs, base.Pkg, d.Repo.Packages)
	for _, n := range base.Chain {
		keys = append(keys, n.Key)
	}
	slices.Sort(keys)
	return slices.Compact(keys)
}

// gainedPatches returns the keys of those candidates that are patches of a base, and
// have an asset that only its export has.
func gainedPatches(theirs, base *manifest.Package, candidates []*manifest.Package) (keys []string) {
	isGained := func(a manifest.Asset) bool {
		_, isTheirs := theirs.Index[a.ID]
		_, isOurs := base.Index[a.ID]
		return isTheirs && !isOurs
	}
	for _, other := range candidates {
		isOfBase := other.Role == manifest.Patch && other.Base.Key == base.Key
		if isOfBase && slices.ContainsFunc(other.Assets, isGained) {
			keys = append(keys, other.Key)
		}
	}
	return keys
}
