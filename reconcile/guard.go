package reconcile

import (
	"cmp"
	"slices"

	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
	"github.com/reconcile/reconcile/reconcile/internal/resolve"
	"github.com/reconcile/reconcile/reconcile/internal/version"
	"github.com/reconcile/reconcile/state"
)

// slips finds the mistakes that would read as a removal, and so make a commit
// invalid. It works on a desired set that is invalid already.
func (p *plan) slips() (faults diag.List) {
	if p.incomplete {
		return nil
	}
	if len(p.repo.Packages) == 0 && p.from.fresh && !p.faults.HasErrors() {
		faults.Add(diag.NoPackages, diag.Place{}, "no package was found in %s", cmp.Or(p.prefix, "the repository")).
			Fix("check --repo, --ref and --path, and include and exclude in reconcile.toml; files are read from the commit unless --worktree is given")
	}
	unreadable := map[string]bool{}
	for _, d := range p.faults {
		if d.Code == diag.InvalidJSON || d.Code == diag.LimitExceeded {
			unreadable[d.File] = true
		}
	}
	for key, r := range p.from.records {
		n := p.graph.Lookup(key)
		if n != nil && n.Pkg != nil && n.Pkg.Digest == r.Digest && n.Status != resolve.Waiting || p.handedOver(key) {
			continue
		}
		if !unreadable[latest(r).Path] {
			p.checkStillAPackage(&faults, key, latest(r).Path)
		}
		if n != nil && n.Pkg != nil {
			p.checkAgainstInstalled(&faults, n, r)
		}
	}
	p.checkStillRequired(&faults)
	return faults
}

func (p *plan) checkStillAPackage(faults *diag.List, key, file string) {
	at := diag.Place{Package: key, File: file}
	switch {
	case !p.policy.Reads(file) || p.repo.DefinedBy(file) != nil:
	case p.tree.HasFile(file):
		at.Line, at.Column = 1, 1
		faults.Add(diag.NoLongerAPackage, at, "%s is installed from %s, which no longer reads as a package", key, file).
			Fix("look for a typo in its header, or a bundle that now surrounds it; to remove the package, delete the file")
	case p.tree.BehindLink(file):
		faults.Add(diag.NoLongerAPackage, at, "%s is installed from %s, which now lies behind a link or submodule", key, file).
			Fix("commit the file itself; to remove the package, list the path under exclude in reconcile.toml")
	}
}

func (p *plan) checkAgainstInstalled(faults *diag.List, n *resolve.Node, r *state.Record) {
	if n.Status == resolve.Waiting {
		// A bridge may leave with one of its sides, but not for a typo or a range.
		p.graph.ReportMissing(faults, n, slices.DeleteFunc(slices.Clone(n.Edges), func(e resolve.Edge) bool {
			return e.To.Status != resolve.Missing || p.from.records[e.To.Key] != nil
		}))
		resolve.ReportIncompatible(faults, n)
	}
	if was, ok := version.Parse(r.Version); ok && n.Status == resolve.Selected && n.Version.Known() && version.Compare(n.Version, was) < 0 {
		faults.Add(diag.VersionDowngrade, n.Pkg.At(cmp.Or(n.Pkg.VersionPos, n.Pkg.KeyPos)), "%s goes back from %s to %s", n.Key, was, n.Version).
			Fix("make sure that the platform can take its data back, or release the old content as a new version")
	}
}

func (p *plan) checkStillRequired(faults *diag.List) {
	left, leftByUID := map[string]string{}, map[string]string{}
	for _, key := range p.departing {
		r := latest(p.from.records[key])
		// A file that is there but no longer reads has its own diagnostic.
		if !p.handedOver(key) && (!p.tree.HasFile(r.Path) || !p.policy.Reads(r.Path) || p.repo.DefinedBy(r.Path) != nil) {
			left[key], leftByUID[r.UID] = key, key
		}
	}
	delete(leftByUID, "")
	users, first := map[string][]string{}, map[string]diag.Place{}
	for _, n := range p.order {
		for _, e := range n.Edges {
			if e.To.Pkg != nil || p.handedOver(e.To.Key) {
				continue
			}
			if key := cmp.Or(leftByUID[e.Dep.UID], left[e.To.Key]); key != "" {
				first[key], users[key] = cmp.Or(first[key], n.Pkg.At(e.Dep.Pos)), append(users[key], n.Key)
			}
		}
	}
	for key, keys := range users {
		faults.Add(diag.StillRequired, first[key], "%s is installed and still needed by %s, but %s", key, diag.Join(slices.Compact(keys)), p.whereItWent(key)).
			Fix("restore it, or remove what needs it too; to hand it to the platform, name %q exactly under provided", key)
	}
}

// removalHolds finds the reasons to hold a plan that removes too much.
func (p *plan) removalHolds(maxRemove int) (faults diag.List) {
	const fix = "if that is meant, run with --allow-remove, or release the held plan with `reconcile approve`"
	regular := func(r *state.Record) bool { return r.Revision > 0 && r.Base == "" && !r.AutoInstall }
	var removed, removedRegular []string
	var installedRegular int
	for _, s := range p.steps {
		if s.Action != Remove {
			continue
		}
		if removed = append(removed, s.key); !regular(s.old) {
			continue
		}
		removedRegular = append(removedRegular, s.key)
		if now := p.repo.DefinedBy(s.old.Path); now != nil && now.Key != s.key && p.repo.Lookup(s.key) == nil {
			faults.Add(diag.RemovalHeld, now.At(now.KeyPos), "the key changes from %s to %s, which removes %[1]s, and on the platform its stored objects", s.key, now.Key).
				Fix("restore the key; %s", fix)
		}
	}
	for _, r := range p.from.records {
		if regular(r) {
			installedRegular++
		}
	}
	if len(removed) > maxRemove {
		faults.Add(diag.RemovalHeld, diag.Place{}, "the plan removes %s, and max_remove is %d: %s", diag.Count(len(removed), "package"), maxRemove, diag.Join(removed)).Fix(fix)
	} else if 2*len(removedRegular) > installedRegular {
		faults.Add(diag.RemovalHeld, diag.Place{}, "the plan removes %d of %s: %s", len(removedRegular), diag.Count(installedRegular, "installed regular package"), diag.Join(removedRegular)).Fix(fix)
	}
	return faults
}

// protectionHolds finds what a plan would take from protected packages. Both
// the state and the policy protect, so lifting takes a pass of its own.
func (p *plan) protectionHolds() (faults diag.List) {
	const fix = "take it out of protect in a commit of its own and apply that first, or release the held plan with `reconcile approve`"
	protected := func(key string) bool {
		r := p.from.records[key]
		return r != nil && (r.Protected || p.policy.Protect.Match(key))
	}
	for _, s := range p.steps {
		if s.Action == Remove && protected(s.key) {
			faults.Add(diag.ProtectedPackage, diag.Place{Package: s.key}, "the plan removes the protected package %s", s.key).Fix(fix)
		}
	}
	for key := range p.chains {
		if n := p.graph.Lookup(key); n != nil && n.Status == resolve.Provided && p.policy.Protect.Match(key) {
			for _, id := range p.destroyed(n) {
				faults.Add(diag.ProtectedPackage, diag.Place{Package: key}, "the plan deletes or replaces %s of the protected package %s", id, key).Fix(fix)
			}
		}
	}
	remaining := map[*resolve.Node]map[manifest.ID]string{}
	for _, n := range p.order {
		if base := n.Owner(); p.chains[base.Key] != nil && protected(p.recordKey(n)) {
			if remaining[base] == nil {
				remaining[base] = p.survivors(base)
			}
			if lost := p.lostAssets(n, remaining[base]); len(lost) > 0 {
				faults.Add(diag.ProtectedPackage, n.Pkg.At(n.Pkg.KeyPos), "the plan deletes or replaces %s of the protected package %s", diag.Join(lost), n.Key).Fix(fix)
			}
		}
	}
	return faults
}

// survivors maps the assets of a base that the plan does not replace to their types.
func (p *plan) survivors(base *resolve.Node) map[manifest.ID]string {
	types := map[manifest.ID]string{}
	for _, a := range p.inventory(base) {
		types[manifest.ID{Kind: a.Kind, Key: a.Key}] = a.Type
	}
	for _, id := range p.destroyed(base) {
		delete(types, id)
	}
	return types
}

func (p *plan) destroyed(base *resolve.Node) (ids []manifest.ID) {
	for _, s := range p.chains[base.Key] {
		for _, c := range s.Assets {
			if id := (manifest.ID{Kind: c.Kind, Key: c.Key}); (c.Change == AssetDeleted || c.Change == AssetReplaced) && c.ID == assetID(base.Key, id) {
				ids = append(ids, id)
			}
		}
	}
	return ids
}

// lostAssets goes by the state's list, which works with no installed tree, and
// by the plan, which covers a package that this very commit protects.
func (p *plan) lostAssets(n *resolve.Node, survivors map[manifest.ID]string) (lost []string) {
	for _, a := range p.from.records[p.recordKey(n)].Assets {
		id := manifest.ID{Kind: a.Kind, Key: a.Key}
		if now, ok := survivors[id]; !ok || now != a.Type {
			lost = append(lost, id.String())
		}
	}
	if !n.IsPatch() {
		for _, id := range p.destroyed(n) {
			lost = append(lost, id.String())
		}
	}
	slices.Sort(lost)
	return slices.Compact(lost)
}
