package guard

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/reconcile/reconcile/reconcile/api"
	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/platform"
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
	if j.during.Unsent && j.settings.HasLoader {
		j.hold(diag.NeverLoaded, diag.Place{}, about("all"), "packages were recorded in this data directory with no loader, so the platform may lack them",
			fmt.Sprintf("run `%s`; or, if the platform has them, `reconcile adopt` with the flags of this pass", shell.Command("reconcile resend --all", j.settings.DirFlags)))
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
func (j *judge) drift(d platform.Drift, overwriter *Step) {
	fault := j.settings.DriftWarning(d)
	if overwriter != nil && d.Foreign != "" {
		fault.Place, fault.Severity = overwriter.At, diag.Error
		fault.Package = d.Package
		fault.Message += fmt.Sprintf(", and the step to %s %s would overwrite that", overwriter.Action, overwriter.Package)
		switch {
		case j.plan.Vanished:
			fault.Hint = "the platform lists none of our packages just now: if it is starting, wait"
		case overwriter.leaves() && overwriter.Key == d.Package:
			fault.Hint = "save that change from the platform if it is still wanted"
		default:
			fault.Hint = j.settings.endDrift(d.Package)
		}
	}
	change := subject{name: d.Package + " " + d.Foreign, goesWith: []string{d.Package + " " + d.FormerFingerprint}}
	j.holds = append(j.holds, hold{fault, []subject{change}})
}

// DriftWarning reports a package that differs on the platform.
func (s Settings) DriftWarning(d platform.Drift) diag.Diagnostic {
	fault := diag.Diagnostic{Code: diag.PlatformDrift, Severity: diag.Warning, Place: diag.Place{Package: d.Package}}
	fault.Message, fault.Hint = d.Package+" was changed on the platform since it was loaded", s.endDrift(d.Package)
	if d.Foreign == "" {
		fault.Message = fmt.Sprintf("%s was sent in version %s, and the platform still lists %s", d.Package, d.Version, d.Stale)
		fault.Hint = fmt.Sprintf("read the platform's log; `%s` sends it again", shell.Command("reconcile resend", s.DirFlags, d.Package))
	}
	fault.Hint += fmt.Sprintf(", and `%s`, with the flags of this pass, accepts it", shell.Command("reconcile adopt", "", d.Package))
	return fault
}

func (s Settings) endDrift(key string) string {
	keep := "commit that change if it should stay"
	if s.CanPull {
		keep = fmt.Sprintf("to keep that change, run `%s` in a checkout, and commit", shell.Command("reconcile pull", "", key))
	}
	return fmt.Sprintf("%s; `%s` overwrites it", keep, shell.Command("reconcile resend", s.DirFlags, key))
}
