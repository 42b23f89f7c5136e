package manifest

import (
	"cmp"
	"path"
	"slices"
	"strings"

	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/policy"
	"github.com/reconcile/reconcile/reconcile/internal/version"
)

// A Repository is the packages of one snapshot.
type Repository struct {
	// Packages has one version of each key, in order of key.
	Packages []*Package
	Faults   diag.List
	// Incomplete is set if the search was given up. Faults says why.
	Incomplete bool

	tree   *Tree
	policy *policy.Policy
	files  []*file // in order of path
}

func newRepository(tree *Tree, files []*file, pol *policy.Policy) *Repository {
	r := &Repository{tree: tree, policy: pol, files: files}
	var found []*Package
	for _, f := range files {
		if f.pkg != nil {
			found = append(found, f.pkg)
		}
	}
	r.choose(found, pol)
	r.addStandIns(reportWrecks(files, &r.Faults))
	r.checkIdentities()
	r.reportLinks(tree, pol)
	return r
}

// Lookup returns the chosen version of a package, or nil.
func (r *Repository) Lookup(key string) *Package {
	i, ok := slices.BinarySearchFunc(r.Packages, key, func(p *Package, key string) int { return strings.Compare(p.Key, key) })
	if !ok {
		return nil
	}
	return r.Packages[i]
}

// DefinedBy returns the package that a file defines, chosen or not, or nil.
func (r *Repository) DefinedBy(name string) *Package {
	i, ok := slices.BinarySearchFunc(r.files, name, func(f *file, name string) int { return strings.Compare(f.path, name) })
	if !ok {
		return nil
	}
	return r.files[i].pkg
}

// An Unreadable is a file that was passed over, though it may have been meant
// as a package.
type Unreadable struct {
	Path string
	// Key is a guess at the package's key, or "".
	Key string
	// Cause says why it cannot be read.
	Cause string
}

// Unreadable lists the JSON files that do not parse.
func (r *Repository) Unreadable() (list []Unreadable) {
	for _, f := range r.files {
		if f.wreck != nil {
			list = append(list, Unreadable{f.path, f.wreck.key, f.wreck.fault.Cause})
		}
	}
	return list
}

func byKey(a, b *Package) int { return strings.Compare(a.Key, b.Key) }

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
			chosen = r.chooseVersion(found[:n], pol)
			r.Packages = append(r.Packages, chosen)
		}
		for _, p := range found[:n] {
			// Advice is for packages that are ours and in use.
			advise := p.Key == "" || p == chosen && !pol.Reference.Match(p.Path)
			for _, d := range p.Faults {
				if rule := diag.Rules[d.Code]; advise || !rule.Adjustable {
					r.Faults = append(r.Faults, d)
				}
			}
		}
		found = found[n:]
	}
}

func (r *Repository) chooseVersion(copies []*Package, pol *policy.Policy) *Package {
	slices.SortStableFunc(copies, func(a, b *Package) int { return version.Compare(b.Version, a.Version) })
	chosen, distinct := copies[0], true
	for i, p := range copies[1:] {
		if before := copies[i]; !p.Version.Known() || !before.Version.Known() || version.Compare(p.Version, before.Version) == 0 {
			r.duplicate(before, p, "the package %s is defined twice", p.Key)
			distinct = false
		}
	}
	if pin, ok := pol.Pin[chosen.Key]; ok {
		return r.pinned(copies, pin)
	}
	if distinct {
		for _, p := range copies[1:] {
			r.Faults.Add(diag.ShadowedVersion, p.At(cmp.Or(p.VersionPos, p.KeyPos)), "%s %s is passed over for %s in %s", p.Key, p.Version, chosen.Version, chosen.Path).
				Fix("to choose, add %q = %q under [pin] in reconcile.toml, or list the other under exclude", p.Key, chosen.Version)
		}
	}
	return chosen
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

func (r *Repository) duplicate(first, second *Package, format string, args ...any) {
	pattern := second.Path
	if second.IsFolder() {
		pattern = path.Join(second.Dir, "**")
	}
	r.Faults.Add(diag.DuplicatePackage, second.At(second.KeyPos), format+": in %s and %s", append(args, first.Path, second.Path)...).
		Fix("remove one, or add a pattern such as %q to exclude in reconcile.toml", pattern)
}

func (r *Repository) addStandIns(standIns []*Package) {
	standIns = slices.DeleteFunc(standIns, func(p *Package) bool { return p.Key == "" || r.Lookup(p.Key) != nil })
	if len(standIns) > 0 {
		r.Packages = append(r.Packages, standIns...)
		slices.SortStableFunc(r.Packages, byKey)
		r.Packages = slices.CompactFunc(r.Packages, func(a, b *Package) bool { return a.Key == b.Key })
	}
}

// checkIdentities finds different keys that a file system or a platform would
// take for one package.
func (r *Repository) checkIdentities() {
	keys, uids := make(map[string]*Package, len(r.Packages)), map[string]*Package{}
	for _, p := range r.Packages {
		if p.Broken {
			continue
		}
		key := strings.ToLower(p.Key)
		stem, likeFile := strings.CutSuffix(key, ".json")
		switch {
		case keys[key] != nil:
			r.duplicate(keys[key], p, "the keys %s and %s differ only in letter case", keys[key].Key, p.Key)
		case uids[p.UID] != nil:
			r.duplicate(uids[p.UID], p, "%s and %s have the same UId", uids[p.UID].Key, p.Key)
		case likeFile && p.IsFolder() && keys[stem] != nil && !keys[stem].IsFolder():
			r.duplicate(keys[stem], p, "two packages would be installed as %s", p.Key)
		}
		if keys[key] = p; p.UID != "" {
			uids[p.UID] = p
		}
	}
}

func (r *Repository) reportLinks(tree *Tree, pol *policy.Policy) {
	links := slices.DeleteFunc(slices.Clone(tree.links), func(name string) bool { return !pol.Reads(name) })
	if len(links) > 0 {
		r.Faults.Add(diag.LinkSkipped, diag.Place{File: links[0]}, "symbolic links and submodules are not followed: %s", diag.Join(links)).
			Fix("commit the files themselves, or list the links under exclude in reconcile.toml")
	}
}
