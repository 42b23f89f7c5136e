package reconcile

import (
	"slices"

	"github.com/reconcile/reconcile/reconcile/internal/desired"
	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
	"github.com/reconcile/reconcile/reconcile/internal/resolve"
	"github.com/reconcile/reconcile/state"
)

// removalHolds finds the reasons to hold a plan that removes too much.
func (p *plan) removalHolds(maxRemove int) (faults diag.List) {
	const fix = "if that is meant, run with --allow-remove, or release the held plan with `reconcile approve`"
	regular := func(r *state.Record) bool { return r.Revision > 0 && r.Base == "" && !r.AutoInstall }
	var removed, removedRegular []string
	var installedRegular int
	for _, s := range p.steps {
		if s.Action != Remove {
			continue
		}
		if removed = append(removed, s.key); !regular(s.old) {
			continue
		}
		removedRegular = append(removedRegular, s.key)
		if now := p.Repo.DefinedBy(s.old.Path); now != nil && now.Key != s.key && p.Repo.Lookup(s.key) == nil {
			faults.Add(diag.RemovalHeld, now.At(now.KeyPos), "the key changes from %s to %s, which removes %[1]s, and on the platform its stored objects", s.key, now.Key).
				Fix("restore the key; %s", fix)
		}
	}
	for _, r := range p.from.records {
		if regular(r) {
			installedRegular++
		}
	}
	if len(removed) > maxRemove {
		faults.Add(diag.RemovalHeld, diag.Place{}, "the plan removes %s, and max_remove is %d: %s", diag.Count(len(removed), "package"), maxRemove, diag.Join(removed)).Fix(fix)
	} else if 2*len(removedRegular) > installedRegular {
		faults.Add(diag.RemovalHeld, diag.Place{}, "the plan removes %d of %s: %s", len(removedRegular), diag.Count(installedRegular, "installed regular package"), diag.Join(removedRegular)).Fix(fix)
	}
	return faults
}

// protectionHolds finds what a plan would take from protected packages. Both
// the state and the policy protect, so lifting takes a pass of its own.
func (p *plan) protectionHolds() (faults diag.List) {
	const fix = "take it out of protect in a commit of its own and apply that first, or release the held plan with `reconcile approve`"
	protected := func(key string) bool {
		r := p.from.records[key]
		return r != nil && (r.Protected || p.Policy.Protect.Match(key))
	}
	for _, s := range p.steps {
		if s.Action == Remove && protected(s.key) {
			faults.Add(diag.ProtectedPackage, diag.Place{Package: s.key}, "the plan removes the protected package %s", s.key).Fix(fix)
		}
	}
	for key := range p.chains {
		if n := p.Graph.Lookup(key); n != nil && n.Status == resolve.Provided && p.Policy.Protect.Match(key) {
			for _, id := range p.destroyed(n) {
				faults.Add(diag.ProtectedPackage, diag.Place{Package: key}, "the plan deletes or replaces %s of the protected package %s", id, key).Fix(fix)
			}
		}
	}
	remaining := map[*resolve.Node]map[manifest.ID]string{}
	for _, n := range p.order {
		if base := n.Owner(); p.chains[base.Key] != nil && protected(p.recordKey(n)) {
			if remaining[base] == nil {
				remaining[base] = p.survivors(base)
			}
			if lost := p.lostAssets(n, remaining[base]); len(lost) > 0 {
				faults.Add(diag.ProtectedPackage, n.Pkg.At(n.Pkg.KeyPos), "the plan deletes or replaces %s of the protected package %s", diag.Join(lost), n.Key).Fix(fix)
			}
		}
	}
	return faults
}

// survivors maps the assets of a base that the plan does not replace to their types.
func (p *plan) survivors(base *resolve.Node) map[manifest.ID]string {
	types := map[manifest.ID]string{}
	for _, a := range inventory(p.Set, base) {
		types[manifest.ID{Kind: a.Kind, Key: a.Key}] = a.Type
	}
	for _, id := range p.destroyed(base) {
		delete(types, id)
	}
	return types
}

func (p *plan) destroyed(base *resolve.Node) (ids []manifest.ID) {
	for _, s := range p.chains[base.Key] {
		for _, c := range s.Assets {
			if id := (manifest.ID{Kind: c.Kind, Key: c.Key}); (c.Change == AssetDeleted || c.Change == AssetReplaced) && c.ID == desired.AssetID(base.Key, id) {
				ids = append(ids, id)
			}
		}
	}
	return ids
}

// lostAssets goes by the state's list, which works with no installed tree, and
// by the plan, which covers a package that this very commit protects.
func (p *plan) lostAssets(n *resolve.Node, survivors map[manifest.ID]string) (lost []string) {
	for _, a := range p.from.records[p.recordKey(n)].Assets {
		id := manifest.ID{Kind: a.Kind, Key: a.Key}
		if now, ok := survivors[id]; !ok || now != a.Type {
			lost = append(lost, id.String())
		}
	}
	if !n.IsPatch() {
		for _, id := range p.destroyed(n) {
			lost = append(lost, id.String())
		}
	}
	slices.Sort(lost)
	return slices.Compact(lost)
}
