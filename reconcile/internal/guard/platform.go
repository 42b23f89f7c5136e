package guard

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/reconcile/reconcile/reconcile/api"
	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/shell"
)

// loader holds steps that would be recorded as done, and reach no platform.
func (j *judge) loader() {
	if loads(j.plan) && j.plan.Memory.Loader && !j.settings.HasLoader {
		j.hold(diag.LoaderMissing, diag.Place{}, about("none"),
			"a loader has been used with this data directory, and none is configured, so these steps would not reach the platform", "give the usual --config")
	}
}

// platform holds the steps that would overwrite what we did not put on the platform.
func (j *judge) platform() {
	if j.plan.Memory.Unsent && j.settings.HasLoader && j.plan.Recorded > 0 {
		j.hold(diag.NeverLoaded, diag.Place{}, about("all"), "packages were recorded in this data directory with no loader, so the platform may lack them",
			fmt.Sprintf("unless it has them, run `%s`", shell.Command("reconcile resend --all", j.settings.DirFlags)))
	}
	overwriters, settled := j.overwriters()
	for _, d := range j.plan.Drifted {
		if !settled[d.Package] {
			j.drift(d, overwriters[d.Package])
		}
	}
	for _, s := range j.plan.Steps {
		if s.Foreign && s.Action.Loads() {
			j.hold(diag.AlreadyOnPlatform, s.At, about(s.Package), fmt.Sprintf("the platform has %s already, and this step would overwrite it", s.Package),
				fmt.Sprintf("to take it over as it is, run `%s` with the flags of this pass, or with no key for every new package", shell.Command("reconcile adopt", "", s.Package)))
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
func (j *judge) drift(d Drift, overwriter *Step) {
	key, subjects := d.Package, about(d.Package+" "+d.Fingerprint)
	message := key + " was changed on the platform since it was loaded"
	fix := fmt.Sprintf("commit that change if it should stay; `%s` overwrites it", shell.Command("reconcile resend", j.settings.DirFlags, key))
	if overwriter == nil {
		fix += fmt.Sprintf(", and `%s`, with the flags of this pass, accepts it", shell.Command("reconcile adopt", "", key))
		j.hold(diag.PlatformDrift, diag.Place{Package: key}, subjects, message, fix).Severity = diag.Warning
		return
	}
	if overwriter.leaves() && overwriter.Key == key {
		fix = "save that change from the platform if it is still wanted"
	}
	at := overwriter.At
	at.Package = key
	j.hold(diag.PlatformDrift, at, subjects, fmt.Sprintf("%s, and the step to %s %s would overwrite that", message, overwriter.Action, overwriter.Package), fix)
}
