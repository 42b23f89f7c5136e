package baseline

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/reconcile/reconcile/reconcile/api"
	"github.com/reconcile/reconcile/reconcile/internal/approval"
	"github.com/reconcile/reconcile/reconcile/internal/archive"
	"github.com/reconcile/reconcile/reconcile/internal/desired"
	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/guard"
	"github.com/reconcile/reconcile/reconcile/internal/loaded"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
	"github.com/reconcile/reconcile/reconcile/internal/patch"
	"github.com/reconcile/reconcile/reconcile/internal/record"
	"github.com/reconcile/reconcile/reconcile/internal/refs"
	"github.com/reconcile/reconcile/reconcile/internal/resolve"
	"github.com/reconcile/reconcile/state"
)

// This file and those named after it turn what earlier releases wrote into today's
// baseline. Format 1 kept no copies and no memory. The first release of format 2 kept
// copies that do not say where references led. The first pass that is not held writes
// all of it anew.

// Approval reads a grant. One of format 1 names no holds, and was for the guards of its day.
func Approval(g state.Grant) approval.Grant {
	if g.Plan != "" && len(g.Holds) == 0 {
		g.Holds = []string{string(diag.RemovalHeld), string(diag.ProtectedPackage)}
	}
	return approval.Grant(g)
}

func completeOlderMemory(m *loaded.Memory, view *state.View) {
	for key, digest := range view.Memory.Handed {
		if _, kept := m.Kept[key]; !kept {
			m.Kept[key] = loaded.Release{Revision: 1, Digest: digest}
		}
	}
	if view.Memory.CopyVersion > 0 || view.FormatVersion == 1 || view.Revision == 0 {
		return
	}
	// Only the history knows which commits were applied. It may lack the oldest.
	trail, _ := record.Trail(view.Dir, "", 0)
	commits := []string{guard.ShortCommit(view.Commit)}
	for _, entry := range trail {
		e := entry.Event
		if e == nil || e.Outcome != api.Applied && e.Outcome != api.Unchanged {
			continue
		}
		if isAdoption := len(e.Steps) > 0 && e.Steps[0].Action == api.Adopt; !isAdoption {
			commits = append(commits, guard.ShortCommit(e.Commit))
		}
	}
	slices.Sort(commits)
	m.Applied = slices.DeleteFunc(slices.Compact(commits), func(commit string) bool { return commit == "" })
}

// An olderCopy is a release as far as its copy, or the installed tree, tells.
type olderCopy struct {
	pkg *manifest.Package
	// parents is nil if there is no copy.
	parents func() map[manifest.ID]refs.Parent
	// handed has the parents that only the installed tree remembers.
	handed map[manifest.ID]refs.Parent
}

// recallOlder completes an older copy with what the resolver makes of it among the
// other packages that were loaded.
func (r *reader) recallOlder(d *desired.Set, p *loaded.Package, release *loaded.Release) *loaded.Content {
	older := r.readOlder(d, p, release)
	if same := unchanged(d, p.Key, release.Digest); older.pkg == nil && same != nil && release.Inherits == "" {
		return loaded.ContentOf(d, d.Graph.Lookup(p.Key), same) // No more than its digest was remembered.
	}
	if older.pkg == nil {
		return nil
	}
	resolved := sync.OnceValue(func() *loaded.Content {
		then, key := r.relinkAll(d), cmp.Or(release.Base, p.Key)
		return loaded.ContentOf(then, cmp.Or(then.Graph.Lookup(key), &resolve.Node{Key: key, Index: -1}), older.pkg)
	})
	c := &loaded.Content{Pkg: older.pkg, Parents: older.parents, Targets: func() refs.Targets { return resolved().Targets() }}
	if c.Parents == nil {
		c.Parents = sync.OnceValue(func() map[manifest.ID]refs.Parent {
			parents := maps.Clone(resolved().Parents())
			maps.Copy(parents, older.handed)
			return parents
		})
	} else {
		c.Parents = sync.OnceValue(func() map[manifest.ID]refs.Parent { return withTargets(older.parents(), resolved) })
	}
	if c.Additions = func() []patch.Addition { return nil }; release.Base != "" {
		c.Additions = func() []patch.Addition { return patch.Additions(nil, older.pkg) }
	}
	if older.pkg.IsFolder() {
		c.Parents, c.Targets = func() map[manifest.ID]refs.Parent { return nil }, func() refs.Targets { return nil }
	}
	return c
}

// withTargets gives parents the targets that they lack.
func withTargets(parents map[manifest.ID]refs.Parent, resolved func() *loaded.Content) map[manifest.ID]refs.Parent {
	for id, parent := range parents {
		if parent.Value.Exists() {
			parent.Targets = refs.Guesses(manifest.Asset{ID: id, Value: parent.Value})
			maps.Copy(parent.Targets, resolved().Parents()[id].Targets)
			parents[id] = parent
		}
	}
	return parents
}

// readOlder gives the same package each time that it is asked for a release.
func (r *reader) readOlder(d *desired.Set, p *loaded.Package, release *loaded.Release) *olderCopy {
	if known, ok := r.older.Load(release); ok {
		return known.(*olderCopy)
	}
	older := new(olderCopy)
	c, _ := loaded.Decode(r.view.ReadCopy(release.Copy), release, r.newSource())
	if c == nil || release.Folder { // The files of a folder say more than its copy.
		older = r.recover(d, p, release)
	}
	if older.pkg == nil && c != nil {
		older.pkg, older.parents = c.Pkg, c.Parents
		c.Pkg.Parts = completeParts(d, p.Key, release.Path, c.Pkg.Parts)
		if now := withNamesDecoded(d, p.Key, c.Pkg); now != nil {
			c.Pkg.Parts = now.Parts
		}
	}
	known, _ := r.older.LoadOrStore(release, older)
	return known.(*olderCopy)
}

// relinkAll resolves the loaded packages against each other and today's reference copies.
func (r *reader) relinkAll(d *desired.Set) *desired.Set {
	r.relink.Do(func() {
		var packages []*manifest.Package
		for _, key := range slices.Sorted(maps.Keys(r.set.Packages)) {
			p := r.set.Packages[key]
			if p.Latest().Folder {
				continue
			}
			if pkg := cmp.Or(r.readOlder(d, p, p.Latest()).pkg, unchanged(d, key, p.Latest().Digest)); pkg != nil && pkg.Key == key {
				packages = append(packages, pkg)
			}
		}
		packages = append(packages, r.referenceCopies(d)...)
		slices.SortFunc(packages, func(a, b *manifest.Package) int { return cmp.Compare(a.Key, b.Key) })
		r.relinked, _ = loaded.Relink(context.Background(), packages) // Only a context can make it fail.
	})
	return r.relinked
}

func (r *reader) referenceCopies(d *desired.Set) (copies []*manifest.Package) {
	if d == nil {
		return nil
	}
	for _, n := range d.Graph.Nodes {
		if n.Status == resolve.Provided && n.Pkg != nil && !n.Pkg.IsFolder() && r.set.Packages[n.Key] == nil {
			copies = append(copies, n.Pkg)
		}
	}
	return copies
}

// unchanged returns the commit's package with a key if it has a digest, or nil. d may be nil.
func unchanged(d *desired.Set, key, digest string) *manifest.Package {
	if d == nil {
		return nil
	}
	if n := d.Graph.Lookup(key); n != nil && n.Pkg != nil && n.Pkg.Digest == digest {
		return n.Pkg
	}
	return nil
}

// withNamesDecoded returns the commit's package if it is old with its names decoded, or
// nil. Earlier releases took a zip's names as raw bytes, and so "Café" as "Caf\ufffd".
func withNamesDecoded(d *desired.Set, key string, old *manifest.Package) *manifest.Package {
	isGarbled := func(part manifest.Part) bool { return strings.Contains(part.Key, "\ufffd") }
	if d == nil || !slices.ContainsFunc(old.Parts, isGarbled) {
		return nil
	}
	if n := d.Graph.Lookup(key); n != nil && n.Pkg != nil && slices.Equal(blobsOf(old), blobsOf(n.Pkg)) {
		return n.Pkg
	}
	return nil
}

// blobsOf leaves out macOS's ._NAME, which earlier releases installed.
func blobsOf(p *manifest.Package) (blobs []string) {
	for _, f := range p.Files {
		if !archive.IsNamedAsSidecar(f.Name) {
			blobs = append(blobs, f.Blob)
		}
	}
	slices.Sort(blobs)
	return blobs
}

// completeParts takes each part that has not changed from the commit, which tells more of it.
func completeParts(d *desired.Set, key, file string, parts []manifest.Part) []manifest.Part {
	today := partsToday(d, key)
	for i, part := range parts {
		if now := today[part.ID]; now.Digest == part.Digest {
			parts[i] = now
			continue
		}
		if parts[i] = part.Reidentified(file); part.Metadata == nil {
			parts[i].MetadataID = unknownFile
		}
	}
	return parts
}

func partsToday(d *desired.Set, key string) map[manifest.ID]manifest.Part {
	today := map[manifest.ID]manifest.Part{}
	if d != nil && d.Graph.Lookup(key) != nil {
		for _, part := range d.Graph.Lookup(key).Parts() {
			today[part.ID] = part
		}
	}
	return today
}

// awaitsOlderFinish reports whether the finish that is owed may be for a package. Earlier
// releases left such a package with no fingerprint.
func awaitsOlderFinish(r *state.Record, memory state.Memory) bool {
	return memory.FinishOwed && r.Fingerprint == ""
}
