package plan

import (
	"slices"

	"github.com/reconcile/reconcile/reconcile/api"
	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/effect"
	"github.com/reconcile/reconcile/reconcile/internal/resolve"
)

// warnOfGaps finds the assets that one step deletes and another adds again,
// while a package that is loaded goes on using them.
func (t *ties) warnOfGaps() {
	const mostSearches = 20 // each goes through every package
	searches := 0
	for _, s := range t.Steps {
		for _, deleted := range s.effect.Events {
			if deleted.Change != api.AssetDeleted || searches == mostSearches {
				continue
			}
			returns := func(e event) bool { return e.Change == api.AssetAdded && e.Base == deleted.Base && e.ID == deleted.ID }
			others := t.events[deleted.Base+"_"+deleted.Key]
			if i := slices.IndexFunc(others, returns); i >= 0 {
				searches++
				t.warnOfGap(deleted, s, others[i].step)
			}
		}
	}
}

func (t *ties) warnOfGap(e effect.Event, deleter, adder *Step) {
	base := t.Desired.Graph.Lookup(e.Base)
	for _, ref := range t.Desired.World.ReferencesTo(base, e.Key) {
		user := t.Desired.Graph.Lookup(ref.At.Package)
		if t.usedBefore(user, e) && user.Owner() != base && (ref.Target.Kind == "" || ref.Target.Kind == e.Kind) {
			t.Warnings.Add(diag.BrokenMeanwhile, ref.At, "%s uses %s#%s, which is gone from the step of %s until that of %s", user.Key, e.Base, e.Key, deleter.Package, adder.Package).
				Fix("keep the asset in the package that has it, or see to it that the platform does not mind")
		}
	}
}

// usedBefore reports whether a package that uses an asset was loaded with that use.
func (t *ties) usedBefore(user *resolve.Node, e effect.Event) bool {
	s := t.arriving[user.Key]
	begins := s != nil && slices.ContainsFunc(s.effect.Gains, func(u effect.Use) bool { return u.Name == e.Base+"_"+e.Key })
	return t.From.Packages[user.Key] != nil && !begins
}
