// Package slip finds the mistakes that would read as a removal. Only what was loaded
// can tell them from an edit that is meant.
package slip

import (
	"cmp"
	"slices"
	"strings"

	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/loaded"
	"github.com/reconcile/reconcile/reconcile/internal/match"
	"github.com/reconcile/reconcile/reconcile/internal/resolve"
	"github.com/reconcile/reconcile/reconcile/internal/version"
	"github.com/reconcile/reconcile/reconcile/plaintext"
)

type finder struct{ *match.Match }

// Find returns the slips, which make a commit invalid. It works on a desired set that is
// invalid already.
func Find(m *match.Match) (faults diag.List) {
	f, d := finder{m}, m.Desired
	if d.Incomplete {
		return nil
	}
	if len(d.Repo.Packages) == 0 && f.From.Fresh && !d.Faults.HasErrors() {
		const fix = "check --repo, --ref and --path, and include and exclude in reconcile.toml; files are read from the commit unless --worktree is given"
		faults.Add(diag.NoPackages, diag.Place{}, "no package was found in %s", cmp.Or(d.Prefix, "the repository")).
			Fix("%s", strings.Join(append(d.Repo.Hints(), fix), "; "))
	}
	reported := map[string]bool{} // the files that have an error of their own
	for _, fault := range d.Faults {
		if fault.Code == diag.InvalidJSON || fault.Code == diag.LimitExceeded {
			reported[fault.File] = true
		}
	}
	var changed []*loaded.Package
	for key, old := range f.From.Packages {
		n := d.Graph.Lookup(key)
		unchanged := n != nil && n.Pkg != nil && n.Pkg.Digest == old.Digest && n.Status != resolve.Waiting
		if unchanged && (n.Status == resolve.Selected || !old.Folder) || f.HandedOverAs(key) != "" {
			continue
		}
		changed = append(changed, old)
		if !reported[old.Latest().Path] {
			f.checkStillAPackage(&faults, old)
		}
		if n != nil && n.Pkg != nil {
			f.checkAgainstLoaded(&faults, n, old)
		}
	}
	f.checkMoved(&faults, reported)
	f.checkLinks(&faults)
	f.checkStillRequired(&faults)
	f.checkNeededByForgotten(&faults)
	f.checkParents(&faults, changed)
	return faults
}

func (f finder) checkAgainstLoaded(faults *diag.List, n *resolve.Node, old *loaded.Package) {
	if n.Status == resolve.Waiting {
		// A bridge may leave with one of its sides, but not for a typo or a range.
		f.Desired.Graph.ReportMissing(faults, n, slices.DeleteFunc(slices.Clone(n.Edges), func(e resolve.Edge) bool {
			return e.To.Status != resolve.Missing || f.From.Packages[e.To.Key] != nil
		}))
		resolve.ReportIncompatible(faults, n)
	}
	was, known := version.Parse(old.Version)
	if known && n.Status == resolve.Selected && n.Version.Known() && version.Compare(n.Version, was) < 0 {
		faults.Add(diag.VersionDowngrade, n.Pkg.At(cmp.Or(n.Pkg.VersionPos, n.Pkg.KeyPos)), "%s goes back from %s to %s", n.Key, was, n.Version).
			Fix("make sure that the platform can take its data back, or release the old content as a new version")
	}
}

func (f finder) checkStillRequired(faults *diag.List) {
	d := f.Desired
	left, leftByUID := map[string]string{}, map[string]string{}
	for _, key := range f.Departing {
		r := f.From.Packages[key].Latest()
		hasOwnFault := d.Tree.HasFile(r.Path) && d.Policy.Reads(r.Path) && d.Repo.DefinedBy(r.Path) == nil
		if !f.IsForgotten(key) && !hasOwnFault {
			left[key], leftByUID[r.UID] = key, key
		}
	}
	if len(left) == 0 {
		return
	}
	delete(leftByUID, "")
	users, first := map[string][]string{}, map[string]diag.Place{}
	for _, n := range f.Order {
		for _, e := range n.Edges {
			if e.To.Pkg != nil || d.HandedOver(e.To.Key) {
				continue
			}
			if key := cmp.Or(leftByUID[e.Dep.UID], left[e.To.Key]); key != "" {
				first[key], users[key] = cmp.Or(first[key], n.Pkg.At(e.Dep.Pos)), append(users[key], n.Key)
			}
		}
	}
	for key, keys := range users {
		faults.Add(diag.StillRequired, first[key], "%s is installed and still needed by %s, but %s", key, diag.Join(slices.Compact(keys)), f.WhereItWent(key)).
			Fix("restore it, or remove what needs it too; to hand it to the platform, name %q exactly under provided", plaintext.ProvidedEntry(key))
	}
}

// checkParents finds the schemas that leave while another still builds on them.
// Only what was loaded can tell those from the platform's own.
func (f finder) checkParents(faults *diag.List, changed []*loaded.Package) {
	owners := map[string]string{} // by the UID of each part that may leave
	for _, old := range changed {
		if !old.Latest().Folder || f.IsForgotten(old.Key) {
			continue
		}
		if was := f.Content(old, old.Latest()); was != nil {
			for _, part := range was.Pkg.Parts {
				owners[part.UID] = old.Key
			}
		}
	}
	delete(owners, "")
	if len(owners) == 0 {
		return
	}
	for _, n := range f.Desired.Graph.Nodes {
		if n.Pkg != nil && n.Pkg.Broken {
			return // Its parts are not known.
		}
		for _, part := range n.Parts() {
			if n.Present() {
				delete(owners, part.UID)
			}
		}
	}
	for _, n := range f.Order {
		for _, part := range n.Parts() {
			if part.Parent != nil && owners[part.Parent.UID] != "" {
				faults.Add(diag.StillRequired, part.Parent.At, "%s of %s builds on %s, which leaves %s", part.Key, n.Key, part.Parent.Key, owners[part.Parent.UID]).
					Fix("restore %s, or give %s another parent, or delete it too", part.Parent.Key, part.Key)
			}
		}
	}
}

func (f finder) checkNeededByForgotten(faults *diag.List) {
	for forgotten, deps := range f.Forgotten() {
		for _, key := range deps {
			if f.Desired.Selected(key) == nil {
				faults.Add(diag.StillRequired, diag.Place{Package: key, File: f.From.Packages[key].Latest().Path},
					"%s would be removed, but %s, which was handed to the platform, depends on it", key, forgotten).
					Fix("keep it, or name %q exactly under provided too; if %s no longer needs it, name it under discard", plaintext.ProvidedEntry(key), forgotten)
			}
		}
	}
}
