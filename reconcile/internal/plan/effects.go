package plan

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/reconcile/reconcile/reconcile/api"
	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/effect"
	"github.com/reconcile/reconcile/reconcile/internal/loaded"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
	"github.com/reconcile/reconcile/reconcile/internal/parallel"
)

// findEffects works out what each step does, base by base.
func (p *Plan) findEffects(ctx context.Context) error {
	// One base may have thousands of steps, so read what they start from in parallel first.
	err := parallel.For(ctx, len(p.Steps), func(i int) error {
		if s := p.Steps[i]; s.was != nil && s.Action.Loads() {
			p.Content(s.was, s.was.Latest())
		}
		return nil
	})
	if err != nil {
		return err
	}
	p.findHomes()
	patches, keys := p.patchesByBase(), slices.Sorted(maps.Keys(p.chains))
	effects := make([][]effect.Effect, len(keys))
	err = parallel.For(ctx, len(keys), func(i int) error {
		effects[i] = p.effectsOn(keys[i], patches[keys[i]])
		return nil
	})
	for _, s := range p.Steps {
		s.effect = effect.Effect{}
	}
	for i, key := range keys {
		for j, e := range effects[i] {
			p.chains[key][j].effect.Merge(e)
		}
	}
	return err
}

// effectsOn returns the effect of each step of a base. The platform may or may
// not have taken an unfinished step, so all that it may hold counts.
func (p *Plan) effectsOn(key string, patches []*loaded.Package) []effect.Effect {
	steps := p.chains[key]
	if len(p.From.Packages) == 0 && len(steps) == 1 && steps[0].Base == "" && steps[0].was == nil {
		return nil // most of a first install, which lists nothing
	}
	effects := make([]effect.Effect, len(steps))
	follow := func(release choice, ifTaken bool) {
		st := p.startOf(key, patches, release)
		managed, withForgotten := p.newWalk(st), (*walk)(nil)
		managed.base.Unread = managed.unreadForgotten()
		if whole := p.withForgotten(st); whole != nil {
			withForgotten = p.newWalk(whole)
			managed.base.Recall(whole.content, whole.layers)
		}
		for i, s := range steps {
			e := managed.take(s)
			if withForgotten != nil { // Those packages may have changed since, so only their losses are told.
				e.Merge(effect.Effect{Losses: withForgotten.take(s).Losses})
			}
			for j := range e.Losses {
				e.Losses[j].IfTaken = ifTaken
			}
			effects[i].Merge(e)
		}
	}
	follow((*loaded.Package).Surest, false)
	if slices.ContainsFunc(steps, func(s *Step) bool { return p.leavesDoubt(s, key) }) {
		follow((*loaded.Package).Finished, false)
		follow((*loaded.Package).IfTaken, true)
	}
	return effects
}

// leavesDoubt reports whether the platform may hold more of a step's package than
// it surely does. A list that lacks the package settles that only where nothing
// is at stake if the list is wrong: it never finished loading, or comes back unchanged.
func (p *Plan) leavesDoubt(s *Step, base string) bool {
	if s.was == nil {
		return false
	}
	lacks := func(old *loaded.Package) bool { return old != nil && p.From.Lacks(old) }
	unchanged := s.Node != nil && s.Node.Pkg.Digest == s.was.Digest
	if lacks(p.From.Packages[base]) && (unchanged || s.was.Revision == 0) {
		return false
	}
	neverTaken := s.was.Revision == 0 && lacks(s.was)
	return !neverTaken && (s.was.InDoubt() || s.was.Absent || lacks(p.From.Packages[base]))
}

// findHomes indexes the parts that may move between packages.
func (p *Plan) findHomes() {
	p.folders = effect.Folders{Before: effect.Homes{}, After: effect.Homes{}}
	for _, s := range p.Steps {
		if s.was != nil && s.Action.Loads() {
			p.folders.Before.Add(s.Package, p.PartsOf(s.was, s.was.Latest()))
		}
	}
	if len(p.folders.Before) == 0 {
		return
	}
	for _, n := range p.Order {
		p.folders.After.Add(n.Key, n.Parts())
	}
}

// describe fills in what people and the guards are told of a step.
func (p *Plan) describe(s *Step) {
	s.Assets = append(s.Assets, s.effect.Assets...)
	slices.SortFunc(s.Assets, func(a, b api.AssetChange) int {
		return cmp.Or(strings.Compare(a.Kind, b.Kind), strings.Compare(a.Key, b.Key), cmp.Compare(b.Change, a.Change), strings.Compare(a.ID, b.ID))
	})
	s.Files, s.Dependencies = s.effect.Files, p.changedDependencies(s)
	if s.Node != nil && s.Action.Loads() {
		s.TakesFrom = p.folders.Before.Givers(s.Package, s.Node.Parts())
	}
	for i, l := range s.effect.Losses {
		s.effect.Losses[i].At = cmp.Or(l.At, p.PlaceOf(s))
	}
	p.Warnings = append(p.Warnings, s.effect.Warnings...)
}

// PlaceOf returns what causes a step: the package's key, the line of the policy
// that skips it, or the file that it has left.
func (p *Plan) PlaceOf(s *Step) diag.Place {
	n := p.Desired.Graph.Lookup(s.Package)
	if n == nil || n.Pkg == nil {
		return diag.Place{Package: s.Package, File: s.Old.Latest().Path}
	}
	if entry, skipped := p.Desired.Policy.Skip.Find(s.Package); skipped && s.Node == nil {
		entry.At.Package = s.Package
		return entry.At
	}
	return n.Pkg.At(n.Pkg.KeyPos)
}

func (p *Plan) changedDependencies(s *Step) (changes []api.NameChange) {
	if s.Action != api.Update {
		return nil
	}
	was := p.Content(s.Old, s.Old.Latest())
	if was == nil {
		return nil
	}
	note := func(change api.Change, these, others []manifest.Dependency) {
		known := map[string]bool{}
		for _, d := range others {
			known[d.Key] = true
		}
		for _, d := range these {
			if !known[d.Key] {
				known[d.Key] = true
				changes = append(changes, api.NameChange{Change: change, Name: d.Key})
			}
		}
	}
	note(api.AssetDeleted, was.Pkg.Deps, s.Node.Pkg.Deps)
	note(api.AssetAdded, s.Node.Pkg.Deps, was.Pkg.Deps)
	return changes
}
