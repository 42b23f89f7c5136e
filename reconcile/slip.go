package reconcile

import (
	"cmp"
	"slices"

	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/resolve"
	"github.com/reconcile/reconcile/reconcile/internal/version"
	"github.com/reconcile/reconcile/state"
)

// slips finds the mistakes that would read as a removal, and so make a commit
// invalid. It works on a desired set that is invalid already.
func (p *plan) slips() (faults diag.List) {
	if p.Incomplete {
		return nil
	}
	if len(p.Repo.Packages) == 0 && p.from.fresh && !p.Faults.HasErrors() {
		faults.Add(diag.NoPackages, diag.Place{}, "no package was found in %s", cmp.Or(p.Prefix, "the repository")).
			Fix("check --repo, --ref and --path, and include and exclude in reconcile.toml; files are read from the commit unless --worktree is given")
	}
	unreadable := map[string]bool{}
	for _, d := range p.Faults {
		if d.Code == diag.InvalidJSON || d.Code == diag.LimitExceeded {
			unreadable[d.File] = true
		}
	}
	for key, r := range p.from.records {
		n := p.Graph.Lookup(key)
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
	case !p.Policy.Reads(file) || p.Repo.DefinedBy(file) != nil:
	case p.Tree.HasFile(file):
		at.Line, at.Column = 1, 1
		faults.Add(diag.NoLongerAPackage, at, "%s is installed from %s, which no longer reads as a package", key, file).
			Fix("look for a typo in its header, or a bundle that now surrounds it; to remove the package, delete the file")
	case p.Tree.BehindLink(file):
		faults.Add(diag.NoLongerAPackage, at, "%s is installed from %s, which now lies behind a link or submodule", key, file).
			Fix("commit the file itself; to remove the package, list the path under exclude in reconcile.toml")
	}
}

func (p *plan) checkAgainstInstalled(faults *diag.List, n *resolve.Node, r *state.Record) {
	if n.Status == resolve.Waiting {
		// A bridge may leave with one of its sides, but not for a typo or a range.
		p.Graph.ReportMissing(faults, n, slices.DeleteFunc(slices.Clone(n.Edges), func(e resolve.Edge) bool {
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
		if !p.handedOver(key) && (!p.Tree.HasFile(r.Path) || !p.Policy.Reads(r.Path) || p.Repo.DefinedBy(r.Path) != nil) {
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
