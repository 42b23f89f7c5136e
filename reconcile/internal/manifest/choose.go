package manifest

import (
	"cmp"
	"slices"

	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/policy"
	"github.com/reconcile/reconcile/reconcile/internal/version"
)

// choose keeps one version of each key, and takes over the faults of the files.
func (r *Repository) choose(found []*Package, pol *policy.Policy) {
	slices.SortStableFunc(found, byKey)
	for len(found) > 0 {
		n := 1
		for n < len(found) && found[n].Key == found[0].Key {
			n++
		}
		var chosen *Package
		if found[0].Key != "" {
			chosen = r.chooseVersion(withoutRepacks(found[:n], pol), pol)
			r.Packages = append(r.Packages, chosen)
		}
		for _, p := range found[:n] {
			// Advice is for packages that are ours and in use.
			advise := p.Key == "" || p == chosen && !pol.Reference.Match(p.Path)
			for _, d := range p.Faults {
				if advise || !diag.Rules[d.Code].Adjustable {
					r.Faults = append(r.Faults, d)
				}
			}
		}
		found = found[n:]
	}
}

// withoutRepacks drops each archive that holds just what a folder or an earlier
// archive does: that is one package, kept twice.
func withoutRepacks(copies []*Package, pol *policy.Policy) []*Package {
	if len(copies) == 1 {
		return copies
	}
	kept := slices.DeleteFunc(slices.Clone(copies), func(p *Package) bool { return p.packed })
	for _, p := range copies {
		isSame := func(other *Package) bool {
			return other.Digest == p.Digest && pol.Reference.Match(other.Path) == pol.Reference.Match(p.Path)
		}
		if p.packed && !slices.ContainsFunc(kept, isSame) {
			kept = append(kept, p)
		}
	}
	return kept
}

func (r *Repository) chooseVersion(copies []*Package, pol *policy.Policy) *Package {
	slices.SortStableFunc(copies, func(a, b *Package) int {
		return cmp.Or(version.Compare(b.Version, a.Version), compareCopies(a, b))
	})
	chosen := copies[0]
	pin, isPinned := pol.Pin[chosen.Key]
	areVersions := r.checkVersions(copies, isPinned)
	if isPinned {
		return r.pinned(copies, pin)
	}
	if areVersions {
		for _, p := range copies[1:] {
			r.Faults.Add(diag.ShadowedVersion, p.At(cmp.Or(p.VersionPos, p.KeyPos)), "%s %s is passed over for %s in %s", p.Key, p.Version, chosen.Version, chosen.Path).
				Fix("to choose, add %q = %q under [pin] in reconcile.toml, or list the other under exclude", p.Key, chosen.Version)
		}
	}
	return chosen
}

// checkVersions requires that copies, which are in order, are distinct versions
// of one package. It reports whether they are.
func (r *Repository) checkVersions(copies []*Package, isPinned bool) bool {
	faults := len(r.Faults)
	var identified *Package // the last with a UId
	for i, p := range copies {
		isRepeat := i > 0 && !areDistinct(copies[i-1].Version, p.Version)
		isStranger := identified != nil && p.UID != "" && p.UID != identified.UID
		switch {
		case isStranger:
			d := r.duplicate(identified, p, "two packages with different UIds are named %s", p.Key)
			if isPinned && !isRepeat { // the pin does say which is meant
				d.Severity = diag.Strict
			}
		case isRepeat:
			r.duplicate(copies[i-1], p, "the package %s is defined twice", p.Key)
		}
		if p.UID != "" {
			identified = p
		}
	}
	return len(r.Faults) == faults
}

func areDistinct(a, b version.Version) bool {
	return a.Known() && b.Known() && version.Compare(a, b) != 0
}

func (r *Repository) pinned(copies []*Package, pin policy.Entry) *Package {
	var versions []string
	for _, p := range copies {
		if p.Version.Known() && version.Compare(p.Version, pin.Version) == 0 {
			return p
		}
		versions = append(versions, cmp.Or(p.Version.String(), "no stated version"))
	}
	r.Faults.Add(diag.InvalidPolicy, pin.At, "%s is pinned to %s, but the repository holds %s", pin.Name, pin.Version, diag.Join(versions)).
		Fix("commit that version, or change the pin")
	return copies[0]
}
