package baseline

import (
	"iter"
	"maps"
	"slices"

	"github.com/reconcile/reconcile/reconcile/api"
	"github.com/reconcile/reconcile/reconcile/internal/platform"
	"github.com/reconcile/reconcile/state"
)

// Compare holds a list against the records of a state. A nil list shows nothing.
func Compare(records iter.Seq2[string, *state.Record], memory state.Memory, list platform.List) platform.Comparison {
	if list == nil {
		return platform.Comparison{}
	}
	running, arriving := map[string]bool{}, map[string]bool{}
	for key, r := range records {
		switch step := r.Pending; {
		case step == nil || step.Failed || step.Sent:
		case !step.Refuted:
			running[key], running[r.Base], running[step.Base] = true, true, true
		case arrivesLate(key, r, list):
			arriving[r.Base], arriving[step.Base] = true, true
		}
	}
	packages := map[string]platform.Package{}
	for key, r := range records {
		p := platform.Package{Record: Sightings(r), Installed: r.Revision > 0, Version: r.Version}
		p.Touched = p.Touched || arriving[key]
		p.Running = running[key] || memory.Finishing && r.AwaitsFinish
		if step := r.Pending; step != nil {
			p.Leaving, p.Refused = step.Action == string(api.Remove), step.Failed
			p.OtherNames = union(step.Key, step.Names)
		}
		packages[key] = p
	}
	return platform.Compare(packages, list)
}

// arrivesLate reports whether a list shows at last what a refuted step was to do.
func arrivesLate(key string, r *state.Record, list platform.List) bool {
	if r.Pending.Action == string(api.Remove) {
		return !list.Has(key)
	}
	return list.Has(key) && (r.Touched || !Sightings(r).WasSeen())
}

// Sightings returns what the lists so far have shown of a package.
func Sightings(r *state.Record) platform.Record {
	return platform.Record{Ours: r.Fingerprint, Foreign: r.Foreign, Stale: r.Stale, Touched: r.Touched, SentOver: r.SentOver}
}

// SetSightings is the inverse of [Sightings].
func SetSightings(r *state.Record, seen platform.Record) {
	r.Fingerprint, r.Foreign, r.Stale, r.Touched, r.SentOver = seen.Ours, seen.Foreign, seen.Stale, seen.Touched, seen.SentOver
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

// Others returns the keys in a list that have no record, in order.
func Others(records iter.Seq2[string, *state.Record], list platform.List) []string {
	others := maps.Clone(list)
	for key := range records {
		delete(others, key)
	}
	return slices.Sorted(maps.Keys(others))
}

// KeepOthers records those keys, for when a list is blank.
func KeepOthers(tx *state.Tx, others []string) {
	memory := tx.Memory()
	memory.Others = others
	tx.SetMemory(memory)
}
