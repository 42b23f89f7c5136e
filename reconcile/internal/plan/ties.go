package plan

import (
	"fmt"
	"maps"
	"slices"

	"github.com/reconcile/reconcile/reconcile/api"
	"github.com/reconcile/reconcile/reconcile/internal/effect"
	"github.com/reconcile/reconcile/reconcile/internal/loaded"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
	"github.com/reconcile/reconcile/reconcile/internal/refs"
	"github.com/reconcile/reconcile/reconcile/internal/resolve"
	"github.com/reconcile/reconcile/reconcile/internal/version"
)

// ties finds the reasons for one step to come before another.
type ties struct {
	*Plan
	// arriving and leaving have the steps that call the loader, by key.
	arriving, leaving map[string]*Step
	// events has what the steps do to each asset, by what a reference to it leads to.
	events map[refs.Ref][]event
}

type event struct {
	effect.Event
	step *Step
}

func (p *Plan) newTies() *ties {
	t := &ties{Plan: p, arriving: map[string]*Step{}, leaving: map[string]*Step{}, events: map[refs.Ref][]event{}}
	for _, s := range p.Steps {
		switch {
		case !s.Action.Loads():
		case s.Node != nil:
			t.arriving[s.Package] = s
		default:
			t.leaving[s.Key] = s
		}
		for _, e := range s.effect.Events {
			t.events[e.Target] = append(t.events[e.Target], event{e, s})
		}
	}
	return t
}

// eachEdge visits the pairs of arrivals of which the second depends on the first.
func (t *ties) eachEdge(visit func(needed, s *Step, e resolve.Edge)) {
	for _, s := range t.Steps {
		if t.arriving[s.Package] != s {
			continue
		}
		for _, e := range s.Node.Edges {
			if needed := t.arriving[e.To.Key]; needed != nil {
				visit(needed, s, e)
			}
		}
	}
}

// dependencies are the ties without which a platform refuses a step.
func (t *ties) dependencies() (list []tie) {
	t.eachEdge(func(needed, s *Step, e resolve.Edge) {
		if !needed.servesAlready(e.Dep.Range) {
			list = append(list, tie{first: needed, then: s})
		}
	})
	for _, key := range slices.Sorted(maps.Keys(t.chains)) {
		list = append(list, chainTies(t.chains[key])...)
	}
	for _, s := range t.Steps {
		if s.Old == nil || !s.Action.Loads() {
			continue
		}
		for _, key := range s.Old.Needs() {
			if needed := t.leaving[key]; needed != nil && s.Node == nil && s.index < needed.index {
				list = append(list, tie{first: s, then: needed})
			}
		}
		// A key must be given up before another package takes it.
		for _, key := range s.Old.Names() {
			if taker := t.arriving[key]; taker != nil {
				list = append(list, tie{first: s, then: taker})
			}
		}
	}
	return list
}

// servesAlready reports whether the platform is sure to have the package of an
// arrival before it, under that key and in a version within a range.
func (s *Step) servesAlready(within *version.Range) bool {
	if s.Action == api.Install || s.RenamedFrom != "" {
		return false
	}
	return allows(within, s.Old.Version) && allows(within, s.Old.Newest().Version)
}

func allows(within *version.Range, text string) bool {
	v, known := version.Parse(text)
	return within == nil || !known || within.Allows(v)
}

// chainTies keeps the steps of one base in their order. Only a patch that leaves
// may wait for a later one, if the two have no asset in common.
func chainTies(chain []*Step) (list []tie) {
	var lastArrival, lastRemoval *Step
	removalOf := map[manifest.ID]*Step{}
	waitable := true
	for _, s := range chain {
		last := &lastArrival
		if s.Node == nil {
			last = &lastRemoval
			waitable = waitable && !s.effect.Unknown
		}
		if *last != nil {
			list = append(list, tie{first: *last, then: s})
		}
		*last = s
		for _, id := range s.effect.Targets {
			if s.Node == nil {
				removalOf[id] = s
			} else if removal := removalOf[id]; removal != nil {
				list = append(list, tie{first: removal, then: s})
			}
		}
		if mustWait := s.Base == "" || s.effect.Unknown || !waitable; mustWait && lastRemoval != nil {
			list = append(list, tie{first: lastRemoval, then: s})
		}
	}
	return list
}

// heirs puts each package after the steps that change what it extends.
func (t *ties) heirs() (list []tie) {
	for _, s := range t.Steps {
		if t.arriving[s.Package] != s || t.Desired.World.Inherits(s.Node) == "" {
			continue
		}
		parents := t.Desired.World.Parents(s.Node, s.Node.Pkg)
		for _, id := range slices.SortedFunc(maps.Keys(parents), manifest.CompareIDs) {
			for _, ancestor := range parents[id].Ancestors() {
				for _, e := range t.events[ancestor] {
					if e.Kind == id.Kind {
						list = append(list, tie{e.step, s, fmt.Sprintf("%s is loaded before %s, which it extends, has its final form", s.Package, ancestor)})
					}
				}
			}
		}
	}
	// Where the detail is missing, any step on a dependency may be such a step.
	t.eachEdge(func(needed, s *Step, _ resolve.Edge) {
		if needed.effect.Unknown {
			list = append(list, tie{first: needed, then: s})
		}
	})
	return list
}

// eachEvent visits the steps that do one thing to the target of each use.
func (t *ties) eachEvent(uses []effect.Use, change api.Change, visit func(effect.Use, event)) {
	for _, use := range uses {
		for _, target := range use.Targets {
			for _, e := range t.events[target] {
				if e.Change == change && use.Means(e.Event) {
					visit(use, e)
				}
			}
		}
	}
}

// newReferences puts a step after those that add what it begins to use.
func (t *ties) newReferences() (list []tie) {
	for _, s := range t.Steps {
		t.eachEvent(s.effect.Gains, api.AssetAdded, func(use effect.Use, e event) {
			list = append(list, tie{e.step, s, fmt.Sprintf("%s uses %s before %s adds it", s.Package, use.Text, e.step.Package)})
		})
	}
	return append(list, t.movedParents()...)
}

// movedParents has a schema that is another's parent arrive in its new package
// before it leaves the old.
func (t *ties) movedParents() (list []tie) {
	seen := map[string]bool{}
	for _, n := range t.Order {
		for _, part := range n.Parts() {
			if part.Parent == nil || part.Parent.UID == "" || seen[part.Parent.UID] {
				continue
			}
			seen[part.Parent.UID] = true
			use := []effect.Use{{Targets: []refs.Ref{effect.PartTarget(part.Parent.UID)}}}
			t.eachEvent(use, api.AssetAdded, func(_ effect.Use, added event) {
				t.eachEvent(use, api.AssetDeleted, func(_ effect.Use, deleted event) {
					list = append(list, tie{added.step, deleted.step, fmt.Sprintf("%s lacks its parent %s while that moves to %s", part.Key, part.Parent.Key, added.Base)})
				})
			})
		}
	}
	return list
}

// oldReferences has a package let go of an asset or a dependency before that goes.
func (t *ties) oldReferences() (list []tie) {
	for _, s := range t.Steps {
		named := map[*Step]bool{}
		t.eachEvent(s.effect.Drops, api.AssetDeleted, func(use effect.Use, e event) {
			named[e.step] = true
			list = append(list, tie{s, e.step, fmt.Sprintf("%s still uses %s when the step of %s deletes it", s.Package, use.Text, e.step.Package)})
		})
		if s.Old == nil || t.arriving[s.Package] != s {
			continue
		}
		for _, key := range s.Old.Needs() {
			if removal := t.leaving[key]; removal != nil && !named[removal] && t.dependedOn(s, removal) {
				list = append(list, tie{s, removal, fmt.Sprintf("%s still depends on %s when that is removed", s.Package, key)})
			}
		}
		list = append(list, t.outgrownRanges(s)...)
	}
	return list
}

// dependedOn reports whether a package that was loaded after another also depended
// on it. A patch may only have been followed, or been the one before in a chain.
func (t *ties) dependedOn(s, removal *Step) bool {
	if removal.Base == "" {
		return true
	}
	declares := func(r *loaded.Release) bool {
		was := t.Content(s.Old, r)
		return was == nil || slices.ContainsFunc(slices.Concat(was.Pkg.Deps, was.Pkg.RunAfter), func(d manifest.Dependency) bool { return d.Key == removal.Key })
	}
	return removal.Base != s.Base && (declares(s.Old.Latest()) || declares(s.Old.Newest()))
}

// outgrownRanges has a package widen its range before a dependency leaves it.
func (t *ties) outgrownRanges(s *Step) (list []tie) {
	was := t.Content(s.Old, s.Old.Latest())
	if was == nil {
		return nil
	}
	for _, d := range was.Pkg.Deps {
		if needed := t.arriving[d.Key]; needed != nil && !allows(d.Range, needed.Node.Version.String()) {
			list = append(list, tie{first: s, then: needed})
		}
	}
	return list
}

// preferences are the ties of the usual order that nothing strictly calls for.
func (t *ties) preferences() (list []tie) {
	t.eachEdge(func(needed, s *Step, _ resolve.Edge) { list = append(list, tie{first: needed, then: s}) })
	for _, key := range slices.Sorted(maps.Keys(t.chains)) {
		for i, s := range t.chains[key][1:] {
			list = append(list, tie{first: t.chains[key][i], then: s})
		}
	}
	return list
}
