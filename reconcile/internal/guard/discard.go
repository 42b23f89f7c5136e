package guard

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/reconcile/reconcile/reconcile/api"
	"github.com/reconcile/reconcile/reconcile/internal/approval"
	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/policy"
	"github.com/reconcile/reconcile/reconcile/internal/stores"
)

// A coverage says which entry of discard covers each removal and each loss, if any does.
type coverage struct {
	entries  []policy.Discard
	byName   map[string]*policy.Discard
	removals map[string]*policy.Discard
	losses   map[*loss]*policy.Discard
}

// cover matches entries with a plan. An entry covers the store that it names, the stores
// within that, and those that cannot outlive it.
func cover(p *Plan, losses []*loss, entries []policy.Discard) *coverage {
	c := &coverage{entries, map[string]*policy.Discard{}, map[string]*policy.Discard{}, map[*loss]*policy.Discard{}}
	for i, e := range entries {
		c.byName[e.Name] = &entries[i]
	}
	gone := map[stores.Name]*policy.Discard{}
	// Walk backwards: a patch is removed before its base, and is covered if the base is.
	for _, s := range slices.Backward(p.Steps) {
		entry := c.byName[s.Key]
		for _, key := range s.LeavesWith {
			entry = cmp.Or(entry, c.removals[key])
		}
		if s.Action == api.Remove && entry != nil {
			c.removals[s.Key], gone[stores.Name{Package: s.Key}] = entry, entry
		}
	}
	for _, l := range losses {
		entry := c.first(l.names())
		if l.step.Action == api.Remove {
			entry = cmp.Or(entry, c.removals[l.step.Key])
		}
		if entry != nil {
			c.losses[l], gone[l.Name] = entry, entry
		}
	}
	for _, l := range losses {
		for _, needed := range l.Needs {
			c.losses[l] = cmp.Or(c.losses[l], c.first(needed.Spellings()), gone[needed], gone[needed.OfAsset()], gone[needed.OfPackage()])
		}
	}
	return c
}

func (c *coverage) first(names []string) (entry *policy.Discard) {
	for _, name := range names {
		entry = cmp.Or(entry, c.byName[name])
	}
	return entry
}

// names adds the base of a lost store, and its package's former key, to [stores.Store.Names].
func (l *loss) names() []string {
	names := append(l.Names(), l.Owner())
	if isRenamed := l.step.Key != l.step.Package && l.Name.Package == l.step.Package; isRenamed {
		former := l.Name
		former.Package = l.step.Key
		names = append(names, former.Spellings()...)
	}
	return names
}

// unusedEntries warns of each new entry that covers nothing, and names something that
// stays. Once its commit is applied, it could not cover that loss when it comes.
func (j *judge) unusedEntries() {
	if j.plan.Resumes || len(j.declared.entries) == 0 {
		return
	}
	used, staying := map[string]bool{}, map[string]bool{}
	for key := range j.declared.removals {
		used[key] = true
	}
	for _, l := range j.losses {
		for _, name := range l.names() {
			used[name] = true
		}
		for _, needed := range l.Needs {
			for _, name := range needed.Spellings() {
				used[name] = true
			}
		}
	}
	for _, s := range j.plan.Staying {
		for _, name := range s.Names() {
			staying[name] = true
		}
	}
	for _, e := range j.declared.entries {
		if !used[e.Name] && staying[e.Name] {
			message := fmt.Sprintf("discard names %s, which stays: the plan loses nothing of it", diag.Show(e.Name))
			j.hold(diag.UnusedDiscard, e.At, approval.About(e.Name), message, "add the entry in the commit that causes the loss; an entry counts only in the plan that brings it")
		}
	}
}
