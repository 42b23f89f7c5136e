package plan

import (
	"slices"

	"github.com/reconcile/reconcile/reconcile/api"
	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/effect"
	"github.com/reconcile/reconcile/reconcile/internal/refs"
)

// warnOfGaps finds the assets that one step deletes and another adds again,
// while a package that is loaded goes on using them.
func (t *ties) warnOfGaps() {
	var gaps [][2]event
	targets := map[refs.Ref]bool{}
	for _, s := range t.Steps {
		for _, deleted := range s.effect.Events {
			returns := func(e event) bool { return e.Change == api.AssetAdded && e.Base == deleted.Base && e.ID == deleted.ID }
			if deleted.Change != api.AssetDeleted {
				continue
			}
			if others := t.events[deleted.Target]; slices.ContainsFunc(others, returns) {
				gaps, targets[deleted.Target] = append(gaps, [2]event{{deleted, s}, others[slices.IndexFunc(others, returns)]}), true
			}
		}
	}
	if gaps == nil {
		return
	}
	references := t.Desired.World.ReferencesToAny(targets)
	for _, gap := range gaps {
		deleted, added := gap[0], gap[1]
		for _, ref := range references[deleted.Target] {
			user := t.Desired.Graph.Lookup(ref.At.Package)
			isOfKind := ref.Target.Kind == "" || ref.Target.Kind == deleted.Kind
			if isOfKind && user.Owner().Key != deleted.Base && t.usedBefore(user.Key, deleted.Target) {
				t.Warnings.Add(diag.BrokenMeanwhile, ref.At, "%s uses %s, which is gone from the step of %s until that of %s", user.Key, deleted.Target.String(), deleted.step.Package, added.step.Package).
					Fix("keep the asset in the package that has it, or see to it that the platform does not mind")
			}
		}
	}
}

// usedBefore reports whether a package that uses an asset was loaded with that use.
func (t *ties) usedBefore(user string, target refs.Ref) bool {
	s := t.arriving[user]
	begins := s != nil && slices.ContainsFunc(s.effect.Gains, func(u effect.Use) bool { return slices.Contains(u.Targets, target) })
	return t.From.Packages[user] != nil && !begins
}
