// Package loaded describes the packages that a platform was given: the baseline
// of a plan.
package loaded

import (
	"slices"
	"strings"
	"sync"

	"github.com/reconcile/reconcile/reconcile/api"
	"github.com/reconcile/reconcile/reconcile/internal/desired"
	"github.com/reconcile/reconcile/reconcile/internal/guard"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
	"github.com/reconcile/reconcile/reconcile/internal/platform"
	"github.com/reconcile/reconcile/reconcile/internal/resolve"
	"github.com/reconcile/reconcile/reconcile/internal/stores"
)

// A Set is what a plan starts from: a data directory, or what another commit
// would have put in one.
type Set struct {
	Packages map[string]*Package
	Memory   Memory
	// Fresh is set if nothing was ever applied.
	Fresh bool
	// Imagined is set if it comes from a commit, and no machine need have it.
	Imagined bool
	// Doubtful is set if it comes from an invalid commit. The guards then only warn.
	Doubtful bool
	// HasTree is set if there is an installed tree to repair.
	HasTree bool
	// Platform has what the platform lists, by key. It is nil if nobody asked.
	Platform platform.List
	// Drifted are the packages that differ there, in order of key.
	Drifted []platform.Drift
	// Vanished is set if the list has none of our packages, and is not believed.
	Vanished bool
	// Occupied are then the keys under which it had other people's packages before.
	Occupied []string
	// Identical has the keys of the packages whose export is the commit's version, and
	// that may be adopted.
	Identical map[string]bool
	// Recall returns a release as it was loaded, or nil if that is no longer
	// known. It may be called concurrently.
	Recall func(d *desired.Set, p *Package, r *Release) *Content

	contents sync.Map // of *Content by *Release
}

// Memory is what earlier passes leave for the next. Its slices and maps are shared.
type Memory struct {
	guard.Memory
	// Forgotten has what each package that was handed to the platform depends on, and
	// Kept the release with which each was handed over.
	Forgotten map[string][]string
	Kept      map[string]Release
	// Left has the parts that each forgotten folder still has on the platform.
	Left map[string][]manifest.Part
	// Moving has, by package, the parts whose stores a plan that did not finish gave up
	// for another package to take.
	Moving map[string][]manifest.Part
}

// KeptPackage returns a forgotten package as it was left.
func (m Memory) KeptPackage(key string) *Package {
	return &Package{Key: key, Release: m.Kept[key], Left: m.Left[key]}
}

// A Package is all that is known of one key.
type Package struct {
	Key string
	// Release is the last that finished loading. Its Revision is 0 if there is none.
	Release
	Pending *Pending
	// FormerKey is the key under which a package that returns was forgotten.
	FormerKey string
	// Left is set for a forgotten folder, and stands for the parts of its Release.
	Left []manifest.Part
	// Inventory stands in for the content where that is not known. It is nil unless the
	// state file lists the package's assets.
	Inventory func(*desired.Set) *Inventory
	// NeedsCopy is set if the copy of a release is missing, damaged or out of date.
	NeedsCopy bool
	// Inputs is what its entry in the installed tree was made from, and Altered
	// is set if that entry is no longer as it was written.
	Inputs  string
	Altered bool
	// Resend is set if somebody has asked for it to be loaded again, and Heal if it is to be
	// because it differs on the platform.
	Resend, Heal bool
	// Absent is set if the platform lacks it, and Drifted if it differs there.
	Absent, Drifted bool
}

// A Release is one version of a package. See the type of the same name in
// package state.
type Release struct {
	Revision     uint64
	Digest       string
	Inherits     string
	Path         string
	Version      string
	UID          string
	Base         string
	AutoInstall  bool
	Folder       bool
	Dependencies []string
	Copy         string
}

// IsVersionOf reports whether the release has the content of n, and inherits the same.
func (r *Release) IsVersionOf(d *desired.Set, n *resolve.Node) bool {
	return r.Digest == n.Pkg.Digest && r.Inherits == d.World.Inherits(n)
}

// Pending is a step that began and did not finish. The platform may have taken it.
type Pending struct {
	Action api.Action
	// Names are the keys that it, or earlier unfinished steps, gave the package.
	Names []string
	// Sent is set on a removal that the loader has finished.
	Sent bool
	// Failed is set if the last call is known to have ended.
	Failed bool
	// Before is what [platform.List.Fingerprints] gave before the first call. NotTaken is
	// set if the step has failed, and those are still the same.
	Before   string
	NotTaken bool
	Release
}

// An Inventory is what the state file itself keeps of a protected package or a folder,
// so that a dry run with nothing else can still show a step to be safe.
type Inventory struct {
	// Stores are those of a base under its patches, or of the assets that a patch adds.
	Stores []stores.Store
	Parts  []manifest.Part
}

// Latest returns the release that finished loading, or else the pending one.
func (p *Package) Latest() *Release {
	if p.Revision == 0 && p.Pending != nil {
		return &p.Pending.Release
	}
	return &p.Release
}

// Newest returns the pending release, or else the one that finished loading.
func (p *Package) Newest() *Release {
	if p.Pending != nil {
		return &p.Pending.Release
	}
	return &p.Release
}

// Finished returns the release that finished loading, or nil.
func (p *Package) Finished() *Release {
	if p.Revision == 0 {
		return nil
	}
	return &p.Release
}

// IfTaken is [Package.Newest], unless the platform is seen not to have taken that.
func (p *Package) IfTaken() *Release {
	if !p.InDoubt() {
		return p.Latest()
	}
	return p.Newest()
}

// HasFailed reports whether the package's last step is known to have failed.
func (p *Package) HasFailed() bool { return p.Pending != nil && p.Pending.Failed }

// InDoubt reports whether the platform may have taken a step that did not finish.
func (p *Package) InDoubt() bool { return p.Pending != nil && !p.Pending.NotTaken }

// Surest is [Package.Finished], or nil if the platform may not have the package at all.
func (p *Package) Surest() *Release {
	if p.Absent || p.InDoubt() && (p.Pending.Action == api.Install || p.Pending.Action == api.Remove) {
		return nil
	}
	return p.Finished()
}

// Needs returns what any release that the platform may hold depends on.
func (p *Package) Needs() []string {
	if p.Pending == nil {
		return p.Dependencies
	}
	return slices.Concat(p.Dependencies, p.Pending.Dependencies)
}

// Names returns every key that the platform may know the package by.
func (p *Package) Names() []string {
	if p.Pending == nil {
		return []string{p.Key}
	}
	others := slices.DeleteFunc(slices.Clone(p.Pending.Names), func(name string) bool { return name == p.Key })
	return append([]string{p.Key}, others...)
}

// ReleaseOf describes a package of the install set, with no revision or copy.
func ReleaseOf(d *desired.Set, n *resolve.Node) Release {
	p := n.Pkg
	r := Release{Digest: p.Digest, Inherits: d.World.Inherits(n), Path: strings.ToValidUTF8(p.Path, "\ufffd"),
		Version: p.Version.String(), UID: p.UID, Base: p.Base.Key, AutoInstall: p.AutoInstall, Folder: p.IsFolder()}
	for _, e := range n.Edges {
		r.Dependencies = append(r.Dependencies, e.To.Key)
	}
	slices.Sort(r.Dependencies)
	r.Dependencies = slices.Compact(r.Dependencies)
	return r
}

// Imagine returns what a fresh install of d would leave.
func Imagine(d *desired.Set) *Set {
	s := &Set{Packages: make(map[string]*Package, len(d.Order)), Fresh: len(d.Repo.Packages) == 0, Imagined: true, Doubtful: !d.Valid()}
	s.Memory.Memory = guard.MemoryOf(d.Policy)
	for i, n := range d.Order {
		p := &Package{Key: n.Key, Release: ReleaseOf(d, n)}
		p.Revision = uint64(i + 1)
		s.Packages[n.Key] = p
	}
	s.Recall = func(_ *desired.Set, p *Package, _ *Release) *Content {
		if n := d.Selected(p.Key); n.Pkg.Root.Exists() && !d.World.IsOversize(n) {
			return ContentOf(d, n, n.Pkg)
		}
		return nil
	}
	return s
}
