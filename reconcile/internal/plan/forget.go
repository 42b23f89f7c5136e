package plan

import (
	"cmp"
	"maps"
	"slices"

	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/loaded"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
	"github.com/reconcile/reconcile/reconcile/internal/resolve"
)

// Forgotten returns what each package that was or is handed to the platform still
// needs of ours. The need ends when the package is no longer provided, or when
// discard names what it needs.
func (p *Plan) Forgotten() map[string][]string {
	needs := map[string][]string{}
	for key, deps := range p.From.Memory.Forgotten {
		if p.isForgotten(key) {
			needs[key] = deps
		}
	}
	for _, key := range p.departing {
		if p.isForgotten(key) {
			needs[cmp.Or(p.handedOverAs(key), key)] = p.declaredNeeds(p.From.Packages[key])
		}
	}
	declared := map[string]bool{}
	for _, e := range p.counting() {
		declared[e.Name] = true
	}
	for key, deps := range needs {
		if n := p.Desired.Graph.Lookup(key); n != nil && n.Pkg != nil && n.Status == resolve.Provided {
			deps = nil // Its copy says what it needs today.
			for _, e := range n.Edges {
				deps = append(deps, e.To.Key)
			}
		}
		needs[key] = p.stillOurs(deps, declared)
	}
	maps.DeleteFunc(needs, func(_ string, deps []string) bool { return len(deps) == 0 })
	return needs
}

// declaredNeeds leaves out the packages that one only came after.
func (p *Plan) declaredNeeds(old *loaded.Package) []string {
	was := p.content(old, old.Latest())
	if was == nil || !was.Pkg.Last {
		return old.Needs()
	}
	return slices.DeleteFunc(slices.Clone(old.Needs()), func(key string) bool {
		needed := p.From.Packages[key]
		return !slices.ContainsFunc(was.Pkg.Deps, func(d manifest.Dependency) bool {
			return d.Key == key || needed != nil && d.UID != "" && d.UID == needed.UID
		})
	})
}

// stillOurs returns those of keys that we have loaded and still manage, under
// the names that they have after the plan.
func (p *Plan) stillOurs(keys []string, discarded map[string]bool) (ours []string) {
	for _, key := range keys {
		for n, former := range p.renamed {
			if former == key {
				ours = append(ours, n.Key)
			}
		}
		leavesByName := discarded[key] && p.Desired.Selected(key) == nil
		if p.From.Packages[key] != nil && !p.vacated[key] && !p.isForgotten(key) && !leavesByName {
			ours = append(ours, key)
		}
	}
	slices.Sort(ours)
	return slices.Compact(ours)
}

// Required returns the packages of the repository that nothing in it asks for,
// and that must stay for one that was forgotten.
func (p *Plan) Required() (keys []string) {
	for _, deps := range p.Forgotten() {
		for _, key := range deps {
			if n := p.Desired.Graph.Lookup(key); n != nil && n.Status == resolve.Unselected {
				keys = append(keys, key)
			}
		}
	}
	slices.Sort(keys)
	return slices.Compact(keys)
}

func (p *Plan) checkNeededByForgotten(faults *diag.List) {
	for forgotten, deps := range p.Forgotten() {
		for _, key := range deps {
			if p.Desired.Selected(key) == nil {
				faults.Add(diag.StillRequired, diag.Place{Package: key, File: p.From.Packages[key].Latest().Path},
					"%s would be removed, but %s, which was handed to the platform, depends on it", key, forgotten).
					Fix("keep it, or name %q exactly under provided too; if %s no longer needs it, name it under discard", key, forgotten)
			}
		}
	}
}
