package guard

import (
	"fmt"
	"slices"

	"github.com/reconcile/reconcile/reconcile/api"
	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/effect"
	"github.com/reconcile/reconcile/reconcile/internal/loaded"
	"github.com/reconcile/reconcile/reconcile/internal/plan"
	"github.com/reconcile/reconcile/reconcile/internal/policy"
)

// A Protection says which keys a memory protects.
type Protection struct {
	keys    *policy.Keys
	renamed map[string][]string
}

// ProtectionOf reads the protection of a memory.
func ProtectionOf(m loaded.Memory) Protection {
	return Protection{policy.NewKeys(m.Protect...), m.Renamed}
}

// Covers reports whether a key is protected, under that name or a former one.
func (p Protection) Covers(key string) bool {
	return key != "" && (p.keys.Match(key) || slices.ContainsFunc(p.renamed[key], p.keys.Match))
}

// protections holds what a plan takes from protected packages. Both the state and
// the commit protect, so lifting a protection takes a pass of its own.
func (j *judge) protections() {
	const fix = "take the entry that covers it out of protect in a commit of its own, and apply that first"
	staying := ProtectionOf(j.during)
	// A package that leaves has no part in the protection of one that is renamed to its key.
	leaving := Protection{staying.keys, j.From.Memory.Renamed}
	for _, s := range j.Steps {
		protected := staying
		if s.Node == nil {
			protected = leaving
		}
		if j.takesBack(s) && protected.Covers(s.Package) {
			message := fmt.Sprintf("the protected package %s was handed to the platform and comes back changed, so the plan may take from it", s.Package)
			j.hold(diag.ProtectedPackage, j.PlaceOf(s), []string{s.Package}, message, "bring it back as it was, and change it in a later commit")
		}
		if s.Action == api.Remove && protected.Covers(s.Key) {
			j.hold(diag.ProtectedPackage, j.PlaceOf(s), []string{s.Key}, "the plan removes the protected package "+s.Key, fix)
			continue
		}
		taken := slices.DeleteFunc(slices.Clone(s.Losses), func(l effect.Loss) bool {
			// Edition 1 lets a step that failed be taken back.
			return l.IfTaken && j.during.Edition < 2 || !protected.Covers(l.Package) && !protected.Covers(l.Supplier)
		})
		for _, losses := range byPlace(taken) {
			owner := losses[0].Package
			if !protected.Covers(owner) {
				owner = losses[0].Supplier
			}
			names, whats := describe(losses)
			j.hold(diag.ProtectedPackage, losses[0].At, names, fmt.Sprintf("the plan %s, and so takes from the protected package %s", diag.Join(whats), owner), fix)
		}
	}
}

// takesBack reports whether a step loads other content over a package that was forgotten.
func (j *judge) takesBack(s *plan.Step) bool {
	digest, forgotten := j.From.Memory.Handed[s.Package]
	return forgotten && s.Action == api.Install && digest != s.Node.Pkg.Digest
}

// environment holds a pass with another --env than the last.
func (j *judge) environment() {
	was := j.From.Memory.Env
	if was == nil || *was == j.Env {
		return
	}
	flag := func(env string) string {
		if env == "" {
			return "no --env"
		}
		return "--env " + env
	}
	message := fmt.Sprintf("this data directory was last applied with %s, and this pass has %s", flag(*was), flag(j.Env))
	h := j.hold(diag.EnvironmentChanged, diag.Place{}, []string{*was + " " + j.Env}, message, "run with "+flag(*was))
	if lapsing := j.lapsing(); len(lapsing) > 0 {
		h.Message += ", which does not protect " + diag.Join(lapsing)
		h.Severity = diag.Error
	}
}

// lapsing returns the entries that protect now, and would not after the plan.
func (j *judge) lapsing() []string {
	return slices.DeleteFunc(slices.Clone(j.From.Memory.Protect), ProtectionOf(j.after).Covers)
}

// loader holds steps that would be recorded as done, and reach no platform.
func (j *judge) loader() {
	if loads(j.Plan) && j.From.Memory.Loader && !j.HasLoader {
		j.hold(diag.LoaderMissing, diag.Place{}, []string{"none"},
			"a loader has been used with this data directory, and none is configured, so these steps would not reach the platform", "give the usual --config")
	}
}
