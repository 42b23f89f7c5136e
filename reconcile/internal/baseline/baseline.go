// Package baseline turns a data directory into the packages as they were loaded, and
// gives the form in which the state file keeps their inventories and the memory.
//
// It is the one place that knows what earlier releases wrote: see older.go.
package baseline

import (
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/reconcile/reconcile/reconcile/api"
	"github.com/reconcile/reconcile/reconcile/internal/desired"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
	"github.com/reconcile/reconcile/reconcile/internal/loaded"
	"github.com/reconcile/reconcile/state"
)

// A reader brings back the content of releases.
type reader struct {
	view    *state.View
	drift   *state.Drift
	set     *loaded.Set
	sources atomic.Uint32

	// For what earlier releases wrote:
	older    sync.Map // of *olderCopy by *loaded.Release
	relink   sync.Once
	relinked *desired.Set
}

// Of returns the packages of a data directory as they were loaded. drift is nil
// if there is no installed tree.
func Of(view *state.View, drift *state.Drift) *loaded.Set {
	r := &reader{view: view, drift: drift}
	r.set = &loaded.Set{Packages: make(map[string]*loaded.Package, len(view.Packages)), Memory: readMemory(view),
		Fresh: view.Revision == 0, HasTree: drift != nil, Recall: r.recall}
	packages := make([]loaded.Package, 0, len(view.Packages))
	for key, record := range view.Packages {
		packages = append(packages, r.describe(key, record))
		r.set.Packages[key] = &packages[len(packages)-1]
	}
	return r.set
}

func (r *reader) describe(key string, record *state.Record) loaded.Package {
	p := loaded.Package{Key: key, Release: loaded.Release(record.Release), Inputs: record.Entry.Inputs,
		Resend: record.Resend, NeedsCopy: r.view.Memory.CopyVersion < loaded.NotesVersion}
	if r.drift != nil {
		p.Altered, p.NeedsCopy = r.drift.Altered[key], p.NeedsCopy || r.drift.LostCopies[key]
	}
	if isListed := (record.Protected || record.Folder) && record.Revision > 0 && !record.Outdated; isListed {
		p.Inventory = func(d *desired.Set) *loaded.Inventory { return r.readInventory(d, key, record) }
	}
	if pending := record.Pending; pending != nil {
		p.Pending = &loaded.Pending{Action: api.Action(pending.Action), Sent: pending.Sent, Failed: pending.Failed, Before: pending.Before,
			Release: loaded.Release(pending.Release)}
		p.Pending.Names = union(pending.Key, pending.Names)
	}
	return p
}

func union(first string, others []string) []string {
	return append([]string{first}, slices.DeleteFunc(slices.Clone(others), func(name string) bool { return name == first })...)
}

// newSource numbers from the top down, as discovery does from the bottom up.
func (r *reader) newSource() jsonc.SourceID { return jsonc.SourceID(math.MaxUint32 - r.sources.Add(1)) }

// recall is [loaded.Set.Recall]. d may be nil.
func (r *reader) recall(d *desired.Set, p *loaded.Package, release *loaded.Release) *loaded.Content {
	c, version := loaded.Decode(r.view.ReadCopy(release.Copy), release, r.newSource())
	if isOlder := release.Copy == "" || c != nil && version < loaded.NotesVersion; isOlder {
		return r.recallOlder(d, p, release)
	}
	return c
}
