package apply

import (
	"cmp"
	"context"
	"crypto/rand"
	"slices"

	"github.com/reconcile/reconcile/reconcile/api"
	"github.com/reconcile/reconcile/reconcile/internal/baseline"
	"github.com/reconcile/reconcile/reconcile/internal/loaded"
	"github.com/reconcile/reconcile/reconcile/internal/parallel"
	"github.com/reconcile/reconcile/reconcile/internal/plan"
	"github.com/reconcile/reconcile/reconcile/internal/platform"
	"github.com/reconcile/reconcile/reconcile/internal/resolve"
	"github.com/reconcile/reconcile/state"
)

// edit replaces the record of a key, if there is one, with a changed copy.
func (r *run) edit(key string, change func(*state.Record)) {
	if old := r.tx.Get(key); old != nil {
		record := *old
		change(&record)
		r.tx.Set(key, &record)
	}
}

// drop forgets a package whose removal was waiting to be confirmed.
func (r *run) drop(key string) {
	entry := r.tx.Get(key).Entry
	r.tx.Set(key, nil)
	if entry.Sum != "" {
		r.tx.Delete(entry.Name(key))
	}
}

// catchUp records, before the first step, what the plan took for granted.
func (r *run) catchUp(ctx context.Context) error {
	baseline.Keep(r.tx, r.Seen)
	for key := range r.View.Packages {
		if r.Plan.From.Packages[key] == nil { // a removal that has been confirmed since
			r.drop(key)
		}
	}
	for _, key := range r.Resends.Keys {
		r.edit(key, func(record *state.Record) {
			record.Resend = true
			if record.Pending != nil {
				record.Pending = renewed(*record.Pending)
			}
		})
	}
	if err := r.mendCopies(ctx); err != nil {
		return err
	}
	baseline.Remember(r.tx, r.During()) // which names the copies of what is forgotten
	return nil
}

// renewed returns an unfinished step that is to run under a new idempotency key.
func renewed(p state.Pending) *state.Pending {
	p.Nonce, p.Sent = rand.Text(), false
	return &p
}

// mendCopies keeps anew each release whose copy will not do, if its content is known.
func (r *run) mendCopies(ctx context.Context) error {
	type lack struct {
		pkg     *loaded.Package
		release *loaded.Release
		name    string
	}
	var lacks []lack
	for _, p := range r.Plan.From.Packages {
		if p.NeedsCopy {
			for _, release := range slices.Compact([]*loaded.Release{p.Latest(), p.Newest()}) {
				lacks = append(lacks, lack{pkg: p, release: release})
			}
		}
	}
	err := parallel.For(ctx, len(lacks), func(i int) (err error) {
		if c := r.Plan.From.Content(r.desired, lacks[i].pkg, lacks[i].release); c != nil {
			lacks[i].name, err = r.tx.KeepCopy(c.Encode())
		}
		return err
	})
	if err != nil {
		return err
	}
	for _, l := range lacks {
		if l.name == "" {
			continue
		}
		l.release.Copy = l.name
		r.edit(l.pkg.Key, func(record *state.Record) {
			if l.release == &l.pkg.Release {
				record.Copy = l.name
				return
			}
			pending := *record.Pending
			pending.Copy = l.name
			record.Pending = &pending
		})
	}
	return nil
}

// keep stores the copy of what a step loads, and returns its release with no revision.
func (r *run) keep(s *plan.Step) (release state.Release, err error) {
	if s.Node == nil || s.Action == api.Repair {
		return release, nil
	}
	release = state.Release(loaded.ReleaseOf(r.desired, s.Node))
	release.Copy, err = r.tx.KeepCopy(r.Plan.CopyFor(s))
	return release, err
}

// record notes that a step is done.
func (r *run) record(s *plan.Step, release state.Release) {
	if s.Action == api.Repair {
		return
	}
	r.touchBases(s)
	old := r.tx.Get(s.Key)
	if s.Node == nil || s.Key != s.Package {
		r.tx.Set(s.Key, nil)
	}
	if s.Node == nil {
		return
	}
	record := &state.Record{Release: release, Protected: r.Protects(s.Package)}
	record.Outdated = record.Protected || release.Folder
	if s.Old != nil && s.Key == s.Package {
		record.Entry = old.Entry
	}
	if s.Old != nil {
		record.AwaitsFinish = old.AwaitsFinish
		baseline.SetSightings(record, baseline.Sightings(old))
	}
	if s.Action == api.Adopt {
		baseline.SetSightings(record, platform.Adopted(r.Platform[s.Package]))
	}
	r.tx.Set(s.Package, record)
	if s.Action == api.Adopt && s.Old != nil && s.Old.Pending != nil {
		r.oweFinish(append(s.Bases(), s.Package)) // The step that did not finish was taken after all.
	}
}

// noteSent notes what the next list should show of a step that the loader has finished.
func (r *run) noteSent(s *plan.Step) {
	keys := append(s.Bases(), s.Package)
	r.oweFinish(keys)
	isUpdate := s.Node != nil && s.Old != nil
	isUnchanged := isUpdate && s.Old.IsVersionOf(r.desired, s.Node)
	isRequested, onlyHeals := isUpdate && s.Old.Resend, isUnchanged && s.Old.Heal
	base := cmp.Or(s.Base, s.Package)
	r.resent[base] = r.resent[base] || isRequested || onlyHeals
	if isUnchanged {
		return
	}
	for _, key := range sortedSet(keys, nil) {
		r.editSightings(key, func(seen platform.Record) platform.Record {
			next, old := seen.Superseded(), r.Plan.From.Packages[key]
			if isUpdate && key == s.Package {
				next, old = seen.Updated(s.Old.Version, s.Node.Pkg.Version.String(), r.Platform[s.Key]), s.Old
			}
			// A resend is to undo an edit, and only a list can show that it has.
			if r.resent[base] && old != nil && old.Drifted {
				next.Foreign, next.SentOver = seen.Foreign, seen.SentOver
			}
			return next
		})
	}
}

func (r *run) editSightings(key string, change func(platform.Record) platform.Record) {
	old := r.tx.Get(key)
	if old == nil {
		return
	}
	if seen := change(baseline.Sightings(old)); seen != baseline.Sightings(old) {
		r.edit(key, func(record *state.Record) { baseline.SetSightings(record, seen) })
	}
}

// touchBases notes that a step may change the packages that it is a layer of:
// what was known of their assets and fingerprints no longer holds.
func (r *run) touchBases(s *plan.Step) {
	for _, key := range append(s.Bases(), s.Key) {
		if old := r.tx.Get(key); old != nil && old.Outdated != (old.Protected || old.Folder) {
			r.edit(key, func(record *state.Record) { record.Outdated = !old.Outdated })
		}
		if s.Action.Loads() {
			r.editSightings(key, platform.Record.Send)
		}
	}
	for _, key := range s.TakesFrom {
		r.editSightings(key, platform.Record.Touch)
	}
}

// inventory returns the assets that the record of n lists.
func (r *run) inventory(n *resolve.Node, protected bool) []state.Asset {
	if protected || n.Pkg.IsFolder() {
		return r.lister.Inventory(n)
	}
	return nil
}

// refreshRecords records what changes with no step: paths, dependencies and protection.
func (r *run) refreshRecords(isProtected func(key string) bool) {
	for _, n := range r.desired.Order {
		old := r.tx.Get(n.Key)
		release, protected := loaded.ReleaseOf(r.desired, n), isProtected(n.Key)
		assets := old.Assets
		if protected != old.Protected || old.Outdated || !baseline.IsCurrent(assets) || protected && r.Plan.Changes(n.Owner().Key) {
			assets = r.inventory(n, protected)
		}
		sameRelease := release.Path == old.Path && release.Version == old.Version && slices.Equal(release.Dependencies, old.Dependencies)
		if sameRelease && protected == old.Protected && !old.Outdated && slices.Equal(assets, old.Assets) {
			continue
		}
		release.Revision, release.Copy = old.Revision, old.Copy
		r.edit(n.Key, func(record *state.Record) {
			record.Release, record.Protected, record.Assets, record.Outdated = state.Release(release), protected, assets, false
		})
	}
}
