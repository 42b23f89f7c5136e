package guard

import (
	"fmt"
	"slices"

	"github.com/reconcile/reconcile/reconcile/api"
	"github.com/reconcile/reconcile/reconcile/internal/advice"
	"github.com/reconcile/reconcile/reconcile/internal/approval"
	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/policy"
)

// Protects returns the test of whether a key is protected, under that name or a former one.
func (m Memory) Protects() func(key string) bool {
	keys := policy.NewKeys(m.Protect...)
	return func(key string) bool {
		return key != "" && (keys.Match(key) || slices.ContainsFunc(m.Renamed[key], keys.Match))
	}
}

// protections holds the removal of a protected package, and the loss of any of its
// stores, even an empty one. Both the state and the commit protect, so lifting a
// protection takes a pass of its own.
func (j *judge) protections() {
	const fix = "take the entry that covers it out of protect in a commit of its own, and apply that first"
	protectsStaying := j.during.Protects()
	// A package that leaves has no part in the protection of one that is renamed to its key.
	protectsLeaving := Memory{Protect: j.during.Protect, Renamed: j.plan.Memory.Renamed}.Protects()
	isRemoved := func(s *Step) bool { return s.Action == api.Remove && protectsLeaving(s.Key) }
	for _, s := range j.plan.Steps {
		if isRemoved(&s) {
			j.hold(diag.ProtectedPackage, s.At, approval.About(s.Key), "the plan removes the protected package "+s.Key, fix)
		}
	}

	protector := func(l *loss) string {
		protects := protectsStaying
		if l.step.leaves() {
			protects = protectsLeaving
		}
		for _, key := range []string{l.Owner(), l.Patch} {
			if protects(key) {
				return key
			}
		}
		return ""
	}
	taken := slices.DeleteFunc(slices.Clone(j.losses), func(l *loss) bool {
		takesBackFailedStep := l.IfTaken && j.during.Edition < 2 // which edition 1 allows
		return takesBackFailedStep || isRemoved(l.step) || protector(l) == ""
	})
	for _, losses := range byPlace(taken) {
		subjects, what := describe(losses)
		j.hold(diag.ProtectedPackage, losses[0].At, subjects, fmt.Sprintf("%s is protected, and the plan %s", protector(losses[0]), what), fix)
	}
}

// environment holds a pass with another --env than the last.
func (j *judge) environment() {
	was, now := j.plan.Memory.Env, j.settings.Env
	if was == nil || *was == now {
		return
	}
	message := fmt.Sprintf("this data directory was last applied with %s, and this pass has %s", advice.EnvFlag(*was), advice.EnvFlag(now))
	h := j.hold(diag.EnvironmentChanged, diag.Place{}, approval.About(*was+" "+now), message, "run with "+advice.EnvFlag(*was))
	if lapsing := slices.DeleteFunc(slices.Clone(j.plan.Memory.Protect), j.after.Protects()); len(lapsing) > 0 {
		h.Message += ", which does not protect " + diag.Join(lapsing)
		h.Severity = diag.Error
	}
}
