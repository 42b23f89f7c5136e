package guard

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/reconcile/reconcile/reconcile/api"
	"github.com/reconcile/reconcile/reconcile/internal/advice"
	"github.com/reconcile/reconcile/reconcile/internal/approval"
	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/platform"
)

// loader holds steps that would be recorded as done, and reach no platform.
func (j *judge) loader() {
	if loads(j.plan) && j.plan.Memory.Loader && !j.settings.HasLoader {
		j.hold(diag.LoaderMissing, diag.Place{}, approval.About("none"),
			"a loader has been used with this data directory, and none is configured, so these steps would not reach the platform", "give the usual --config")
	}
}

// platform holds the steps that would overwrite what we did not put on the platform.
func (j *judge) platform() {
	if j.during.Unsent && j.settings.HasLoader {
		j.hold(diag.NeverLoaded, diag.Place{}, approval.About("all"), "packages were recorded in this data directory with no loader, so the platform may lack them",
			j.settings.Advice.ResendAll())
	}
	overwriters, settled := j.overwriters()
	for _, d := range j.plan.Drifted {
		step := overwriters[d.Package]
		isOnlyOutOfDate := d.Foreign == "" && step != nil && step.Key == d.Package // which that step is to mend
		if !settled[d.Package] && !isOnlyOutOfDate {
			j.drift(d, step)
		}
	}
	for _, s := range j.plan.Steps {
		if s.Foreign && s.Action.Loads() {
			j.hold(diag.AlreadyOnPlatform, s.At, approval.About(s.Package), fmt.Sprintf("the platform has %s already, and this step would overwrite it", s.Package), advice.Adopt(s.Package, j.plan.Vanished))
		}
	}
}

// overwriters returns the step that would change each package on the platform: a patch
// changes its base too. settled has the packages whose drift somebody has asked to end.
func (j *judge) overwriters() (steps map[string]*Step, settled map[string]bool) {
	steps, settled = map[string]*Step{}, map[string]bool{}
	for i, s := range slices.Backward(j.plan.Steps) {
		for _, base := range s.Bases {
			if s.Action.Loads() {
				steps[base] = &j.plan.Steps[i]
			}
		}
	}
	resent := map[string]bool{} // bases that have a resend request, on themselves or on an earlier patch
	for i, s := range j.plan.Steps {
		base := cmp.Or(s.Base, s.Package)
		resent[base] = resent[base] || s.Resend
		isResent := resent[base] && s.Action.Loads() && !s.leaves()
		switch {
		case s.Action == api.Adopt, s.Action == api.Forget, isResent:
			settled[s.Key] = true
		case s.Action.Loads():
			steps[s.Key] = &j.plan.Steps[i]
		}
	}
	return steps, settled
}

// drift holds a step that would overwrite a change on the platform. With no such step, it warns.
func (j *judge) drift(d platform.Drift, overwriter *Step) {
	fault := j.settings.Advice.DriftWarning(d)
	if overwriter != nil && d.Foreign != "" {
		fault.Place, fault.Severity = overwriter.At, diag.Error
		fault.Package = d.Package
		fault.Message += fmt.Sprintf(", and the step to %s %s would overwrite that", overwriter.Action, overwriter.Package)
		isRemoved := overwriter.leaves() && overwriter.Key == d.Package
		fault.Hint = j.settings.Advice.Overwrite(d.Package, isRemoved, j.plan.Vanished)
	}
	change := approval.Subject{Name: d.Package + " " + d.Foreign, GoesWith: []string{d.Package + " " + d.FormerFingerprint}}
	j.holds = append(j.holds, approval.Hold{Diagnostic: fault, Subjects: []approval.Subject{change}})
}
