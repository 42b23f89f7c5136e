// Package plan works out the steps from the packages that were loaded to those
// that are desired: their order, their changes and their losses.
package plan

import (
	"cmp"
	"context"
	"crypto/sha256"
	"fmt"
	"slices"

	"github.com/reconcile/reconcile/reconcile/api"
	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/effect"
	"github.com/reconcile/reconcile/reconcile/internal/loaded"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
	"github.com/reconcile/reconcile/reconcile/internal/match"
	"github.com/reconcile/reconcile/reconcile/internal/resolve"
	"github.com/reconcile/reconcile/reconcile/internal/stores"
)

// A Plan takes what was loaded to what is desired.
type Plan struct {
	*match.Match
	Steps    []*Step
	Warnings diag.List
	// Adopts is set once [Plan.Adopt] has replaced the steps. Otherwise an adoption stands
	// for an update or an install.
	Adopts bool

	// chains has, by base, the steps that change it, in order.
	chains  map[string][]*Step
	folders effect.Folders
	// moving has the parts whose stores go to another package, and stranded the stores
	// that an earlier plan gave up, and that no package takes.
	moving   map[string][]manifest.Part
	stranded []stores.Loss
}

// A Step is one action, with what it rests on and what it loses.
type Step struct {
	api.Step
	// Node is nil for a package that leaves.
	Node *resolve.Node
	// Key is that under which the package is recorded, and Old that record, if there is one.
	Key string
	Old *loaded.Package
	// Writes are the entries of the installed tree that are due after this step.
	Writes []*resolve.Node
	// TakesFrom are the packages from which the step moves a part.
	TakesFrom []string

	// was is what we have put on the platform: Old, or a forgotten package that returns.
	was *loaded.Package
	// leavesWith are the keys of the removals that make this one follow: that of a
	// patch's base, or of a bridge's side.
	leavesWith []string
	// index is the step's place in the usual order.
	index  int
	effect effect.Effect
	// after are the steps that the order puts before this one.
	after []*Step
}

// Build works out the steps. The desired set must be valid.
func Build(ctx context.Context, m *match.Match) (*Plan, error) {
	p := &Plan{Match: m}
	p.setSteps(p.usualOrder())
	if err := p.findEffects(ctx); err != nil {
		return nil, err
	}
	if steps := p.walkableOrder(); !slices.Equal(steps, p.Steps) {
		// What a step changes can depend on the steps before it.
		p.setSteps(steps)
		if err := p.findEffects(ctx); err != nil {
			return nil, err
		}
	}
	p.findFolderLosses()
	for _, s := range p.Steps {
		p.describe(s)
	}
	for _, n := range p.Order {
		if !p.Changes(n.Key) && p.HasNamesake(n) { // Another package has taken its place.
			p.ReportNamesake(&p.Warnings, n).Severity = diag.Warning
		}
	}
	p.scheduleWrites()
	return p, nil
}

func (p *Plan) setSteps(steps []*Step) {
	p.Steps, p.chains = steps, map[string][]*Step{}
	for _, s := range steps {
		for _, base := range s.Bases() {
			p.chains[base] = append(p.chains[base], s)
		}
	}
}

// usualOrder has the arrivals with dependencies first, and then the departures.
// A patch leaves just before any other step on its base.
func (p *Plan) usualOrder() (steps []*Step) {
	arriving, leaving := p.arrivals(), p.departures()
	changed := map[string]bool{}
	for _, s := range slices.Concat(arriving, leaving.steps) {
		if s != nil {
			for _, base := range s.Bases() {
				changed[base] = true
			}
		}
	}
	for i, n := range p.Order {
		if s := arriving[i]; s != nil {
			steps = append(leaving.takeBefore(n.Owner().Key, steps), s)
		} else if reason := p.needsRepair(n, changed[n.Key]); reason != "" {
			steps = append(steps, p.newStep(n, api.Repair, reason))
		}
	}
	steps = leaving.takeRest(steps)
	for i, s := range steps {
		s.index = i
	}
	return steps
}

// Bases returns the keys of the packages whose effective content a step changes.
// A patch that moves to another base has two.
func (s *Step) Bases() []string {
	if s.Action == api.Repair && s.Base != "" {
		return nil
	}
	keys := []string{cmp.Or(s.Base, s.Package)}
	if s.was == nil || s.Action == api.Repair {
		return keys
	}
	for _, r := range []*loaded.Release{s.was.Latest(), s.was.Newest()} {
		if key := cmp.Or(r.Base, s.Package); !slices.Contains(keys, key) {
			keys = append(keys, key)
		}
	}
	return keys
}

// scheduleWrites puts each base's file after the last step of its chain, so that
// no reader finds a base without its patches.
func (p *Plan) scheduleWrites() {
	for _, s := range p.Steps {
		if s.Node != nil && s.Node.IsPatch() {
			s.Writes = append(s.Writes, s.Node)
		}
	}
	for _, n := range p.Order {
		if chain := p.chains[n.Key]; chain != nil && !n.IsPatch() {
			last := chain[len(chain)-1]
			last.Writes = append(last.Writes, n)
		}
	}
}

// Changes reports whether any step changes a base.
func (p *Plan) Changes(base string) bool { return p.chains[base] != nil }

// Destination names the plan by where it leads, so that it stays the same as its
// steps get done, and under a commit that changes no package. Approvals are
// stored under it, so it must not change from release to release.
func (p *Plan) Destination() string {
	h := sha256.New()
	for _, n := range p.Desired.Order { // the plan's own order depends on the state
		h.Write([]byte(n.Key + "\x00" + p.Desired.Inputs(n) + "\x00"))
	}
	// Removing a package and handing it to the platform lead to the same set.
	for _, n := range p.Desired.Graph.Nodes {
		if n.Status != resolve.Selected && p.Desired.HandedOver(n.Key) {
			h.Write([]byte(n.Key + "\x01"))
		}
	}
	return fmt.Sprintf("%.16x", h.Sum(nil))
}

// Public returns steps as a result has them.
func Public(steps []*Step) []api.Step {
	public := make([]api.Step, len(steps))
	for i, s := range steps {
		public[i] = s.Step
	}
	return public
}

// Sends returns what a step gives to the platform. It must have a Node.
func (p *Plan) Sends(s *Step) *loaded.Content {
	unchanged := s.Old != nil && s.Old.IsVersionOf(p.Desired, s.Node)
	now := loaded.ContentOf(p.Desired, s.Node, s.Node.Pkg)
	if unchanged && s.Key == s.Package {
		now.Additions = p.Content(s.Old, &s.Old.Release).Additions
	}
	return now
}
