package guard

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/reconcile/reconcile/reconcile/api"
	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/plan"
	"github.com/reconcile/reconcile/reconcile/internal/resolve"
	"github.com/reconcile/reconcile/reconcile/internal/version"
)

// platform holds the steps that would overwrite what we did not put on the platform.
func (j *judge) platform() {
	if j.From.Memory.Unsent && j.HasLoader && len(j.From.Packages) > 0 {
		j.hold(diag.NeverLoaded, diag.Place{}, []string{"all"}, "packages were recorded in this data directory with no loader, so the platform may lack them",
			"unless it has them, run `reconcile resend --all"+j.DirFlags+"`")
	}
	overwriters := j.overwriters()
	for _, key := range j.From.Drifted() {
		j.drift(key, overwriters[key])
	}
	for _, s := range j.Steps {
		_, there := j.From.Platform[s.Package]
		ours := j.From.Packages[s.Package] != nil || s.Old != nil && slices.Contains(s.Old.Names(), s.Package)
		if there && !ours && s.Action.Loads() {
			j.hold(diag.AlreadyOnPlatform, j.PlaceOf(s), []string{s.Package}, fmt.Sprintf("the platform has %s already, and this step would overwrite it", s.Package),
				fmt.Sprintf("to take it over as it is, run `reconcile adopt %s` with the flags of this pass, or with no key for every new package", s.Package))
		}
	}
}

// overwriters returns the step that would change each package on the platform. A
// patch changes its base too.
func (j *judge) overwriters() map[string]*plan.Step {
	steps := map[string]*plan.Step{}
	for _, s := range slices.Backward(j.Steps) {
		if s.Action.Loads() {
			for _, base := range s.Bases() {
				steps[base] = s
			}
		}
	}
	resent := map[string]bool{} // the bases of which something beneath is sent on request
	for _, s := range j.Steps {
		base := cmp.Or(s.Base, s.Package)
		resent[base] = resent[base] || s.Old != nil && s.Old.Resend && s.Node != nil
		switch {
		case s.Action == api.Adopt, s.Action == api.Forget, resent[base] && s.Node != nil && s.Action.Loads():
			steps[s.Key] = settles
		case s.Action.Loads():
			steps[s.Key] = s
		}
	}
	return steps
}

// settles stands for a step that ends a package's drift because somebody asked for that.
var settles = new(plan.Step)

func (j *judge) drift(key string, overwriter *plan.Step) {
	if overwriter == settles {
		return
	}
	subjects := []string{key + " " + j.From.Platform[key].Fingerprint}
	message := key + " was changed on the platform since it was loaded"
	fix := fmt.Sprintf("commit that change if it should stay; `reconcile resend %s%s` overwrites it", key, j.DirFlags)
	if overwriter == nil {
		fix += fmt.Sprintf(", and `reconcile adopt %s`, with the flags of this pass, accepts it", key)
		j.hold(diag.PlatformDrift, diag.Place{Package: key}, subjects, message, fix).Severity = diag.Warning
		return
	}
	if overwriter.Node == nil && overwriter.Key == key {
		fix = "save that change from the platform if it is still wanted"
	}
	at := j.PlaceOf(overwriter)
	at.Package = key
	j.hold(diag.PlatformDrift, at, subjects, fmt.Sprintf("%s, and the step to %s %s would overwrite that", message, overwriter.Action, overwriter.Package), fix)
}

// Unmet finds the provided packages that a step needs and the platform cannot give.
func Unmet(p *plan.Plan) (faults diag.List) {
	if p.From.Platform == nil {
		return nil
	}
	for _, s := range p.Steps {
		if s.Node == nil || !s.Action.Loads() {
			continue
		}
		for _, e := range s.Node.Edges {
			if e.To.Status != resolve.Provided || e.Kind == resolve.Follows {
				continue
			}
			seen, there := p.From.Platform[e.To.Key]
			has, known := version.Parse(seen.Version)
			switch at := s.Node.Pkg.At(e.Dep.Pos); {
			case !there:
				faults.Add(diag.MissingOnPlatform, at, "%s needs %s, which counts as provided, but the platform does not have it", s.Package, e.To.Key).
					Fix("install it on the platform, or commit it and take it out of provided")
			case known && e.Dep.Range != nil && !e.Dep.Range.Allows(has):
				faults.Add(diag.MissingOnPlatform, at, "%s needs %s %s, but the platform has %s", s.Package, e.To.Key, e.Dep.Range, has).
					Fix("install a version within the range on the platform, or widen the range")
			}
		}
	}
	return faults
}
