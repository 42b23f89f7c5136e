package baseline

import (
	"iter"

	"github.com/reconcile/reconcile/reconcile/api"
	"github.com/reconcile/reconcile/reconcile/internal/platform"
	"github.com/reconcile/reconcile/state"
)

// Compare holds a list against the records of a state. A nil list shows nothing.
func Compare(records iter.Seq2[string, *state.Record], memory state.Memory, list platform.List) platform.Comparison {
	if list == nil {
		return platform.Comparison{}
	}
	running := map[string]bool{}
	for key, r := range records {
		if step := r.Pending; step != nil && !step.Failed && !step.Sent {
			running[key], running[r.Base], running[step.Base] = true, true, true
		}
	}
	packages := map[string]platform.Package{}
	for key, r := range records {
		p := platform.Package{Record: Sightings(r), Installed: r.Revision > 0, Version: r.Version}
		p.Running = running[key] || memory.Finishing && r.AwaitsFinish
		if step := r.Pending; step != nil {
			p.Installed = p.Installed && step.Action != string(api.Remove)
			p.OtherNames = union(step.Key, step.Names)
		}
		packages[key] = p
	}
	return platform.Compare(packages, list)
}

// Sightings returns what the lists so far have shown of a package.
func Sightings(r *state.Record) platform.Record {
	return platform.Record{Ours: r.Fingerprint, Foreign: r.Foreign, Stale: r.Stale, Touched: r.Touched}
}

// SetSightings is the inverse of [Sightings].
func SetSightings(r *state.Record, seen platform.Record) {
	r.Fingerprint, r.Foreign, r.Stale, r.Touched = seen.Ours, seen.Foreign, seen.Stale, seen.Touched
}

// Keep records what a list has shown.
func Keep(tx *state.Tx, c platform.Comparison) {
	for key, seen := range c.Changed {
		if old := tx.Get(key); old != nil {
			record := *old
			record.AwaitsFinish = old.AwaitsFinish || awaitsOlderFinish(old, tx.Memory())
			SetSightings(&record, seen)
			tx.Set(key, &record)
		}
	}
}
