package manifest

import (
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/reconcile/reconcile/reconcile/internal/archive"
	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/policy"
)

// A Repository is the packages of one snapshot.
type Repository struct {
	// Packages has one version of each key, in order of key.
	Packages []*Package
	Faults   diag.List
	// Incomplete is set if the search was given up. Faults says why.
	Incomplete bool

	unread *unreadArchives
	files  []*file // in order of path
}

func newRepository(tree *Tree, files []*file, pol *policy.Policy, unread *unreadArchives) *Repository {
	r := &Repository{unread: unread, files: files}
	var found []*Package
	for _, f := range files {
		if f.pkg != nil {
			found = append(found, f.pkg)
		}
	}
	r.choose(found, pol)
	r.addStandIns(r.reportWrecks(tree, pol))
	r.checkIdentities()
	r.reportLinks(tree, pol)
	r.Faults = append(r.Faults, pol.CheckPaths(r.paths(tree))...)
	return r
}

// paths yields all that a path pattern may be meant for.
func (r *Repository) paths(tree *Tree) iter.Seq[string] {
	return func(yield func(string) bool) {
		for _, names := range [][]string{tree.files, tree.links} {
			for _, name := range names {
				if !yield(name) {
					return
				}
			}
		}
		for _, f := range r.files {
			for _, member := range f.members {
				if !yield(member.path) {
					return
				}
			}
		}
	}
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

// Unreadable lists the JSON files that do not parse or are nearly packages, and
// the archives that do not open.
func (r *Repository) Unreadable() (list []Unreadable) {
	for _, f := range r.files {
		if f.wreck != nil {
			list = append(list, Unreadable{f.path, f.wreck.key, f.wreck.fault.Cause})
		}
	}
	return list
}

func byKey(a, b *Package) int { return strings.Compare(a.Key, b.Key) }

func (r *Repository) addStandIns(standIns []*Package) {
	standIns = slices.DeleteFunc(standIns, func(p *Package) bool { return p.Key == "" || r.Lookup(p.Key) != nil })
	if len(standIns) > 0 {
		r.Packages = append(r.Packages, standIns...)
		slices.SortStableFunc(r.Packages, byKey)
		r.Packages = slices.CompactFunc(r.Packages, func(a, b *Package) bool { return a.Key == b.Key })
	}
}

func (r *Repository) reportLinks(tree *Tree, pol *policy.Policy) {
	links := slices.DeleteFunc(slices.Clone(tree.links), func(name string) bool { return !pol.Reads(name) })
	if len(links) > 0 {
		r.Faults.Add(diag.LinkSkipped, diag.Place{File: links[0]}, "symbolic links and submodules are not followed: %s", diag.Join(links)).
			Fix("commit the files themselves, or list the links under exclude in reconcile.toml")
	}
}

// Hints returns sentences about files that were passed over, and that someone
// may have taken for packages.
func (r *Repository) Hints() (hints []string) {
	if names := r.unread.likely(); len(names) > 0 {
		hints = append(hints, policy.ArchivesHint(names...))
	}
	var automations []string
	for _, f := range r.files {
		if f.automations {
			automations = append(automations, f.path)
		}
	}
	if len(automations) > 0 {
		hints = append(hints, fmt.Sprintf(`the automations in %s are passed over: to install them, put them in a package with a key and "type": "automation"`, diag.Join(automations)))
	}
	return hints
}

// UnreadArchive returns the path of an archive that holds a package, and is not
// read for want of a pattern under archives. It returns "" if there is none.
// The source must still be open.
func (r *Repository) UnreadArchive(key string) string { return r.unread.with(key, archive.MaxSize) }
