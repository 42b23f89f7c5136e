// Package baseline reads what a data directory says was loaded.
package baseline

import (
	"math"
	"slices"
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
	sources atomic.Uint32
}

// Of returns the packages of a data directory as they were loaded. drift is nil
// if there is no installed tree.
func Of(view *state.View, drift *state.Drift) *loaded.Set {
	r := &reader{view: view, drift: drift}
	s := &loaded.Set{Packages: make(map[string]*loaded.Package, len(view.Packages)), Memory: loaded.Memory(view.Memory),
		Fresh: view.Revision == 0, HasTree: drift != nil, Recall: r.recall}
	packages := make([]loaded.Package, 0, len(view.Packages))
	for key, record := range view.Packages {
		packages = append(packages, r.describe(key, record))
		s.Packages[key] = &packages[len(packages)-1]
	}
	return s
}

func (r *reader) describe(key string, record *state.Record) loaded.Package {
	p := loaded.Package{Key: key, Release: loaded.Release(record.Release), Inputs: record.Entry.Inputs,
		Altered: r.drift != nil && r.drift.Altered[key], Fingerprint: record.Fingerprint, Resend: record.Resend}
	p.Listed = (record.Protected || record.Folder) && record.Revision > 0 && !record.Outdated
	for _, a := range record.Assets {
		p.Assets = append(p.Assets, loaded.Asset(a))
	}
	if pending := record.Pending; pending != nil {
		p.Pending = &loaded.Pending{Action: api.Action(pending.Action), Sent: pending.Sent, Release: loaded.Release(pending.Release)}
		p.Pending.Names = union(pending.Key, pending.Names)
	}
	return p
}

func union(first string, others []string) []string {
	return append([]string{first}, slices.DeleteFunc(slices.Clone(others), func(name string) bool { return name == first })...)
}

// newSource numbers from the top down, as discovery does from the bottom up.
func (r *reader) newSource() jsonc.SourceID { return jsonc.SourceID(math.MaxUint32 - r.sources.Add(1)) }

func (r *reader) recall(d *desired.Set, p *loaded.Package, release *loaded.Release) *loaded.Content {
	if release.Copy == "" {
		return r.recover(d, p, release)
	}
	return loaded.Decode(r.view.ReadCopy(release.Copy), release, r.newSource())
}
