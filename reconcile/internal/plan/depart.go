package plan

import (
	"cmp"
	"slices"

	"github.com/reconcile/reconcile/reconcile/api"
	"github.com/reconcile/reconcile/reconcile/internal/desired"
	"github.com/reconcile/reconcile/reconcile/internal/resolve"
	"github.com/reconcile/reconcile/reconcile/internal/topo"
)

// departures are the steps of the packages that leave, waiting for their place
// in the plan.
type departures struct {
	steps      []*Step // dependents first
	dependents map[*Step][]*Step
	// early has, by base, what must leave before that base or its chain changes:
	// its patches, or a renamed one would add an asset and its old self then delete
	// it; and a package whose key it is taking.
	early map[string][]*Step
	taken map[*Step]bool
}

func (p *Plan) departures() *departures {
	steps := make([]*Step, len(p.Departing))
	for i, key := range p.Departing {
		steps[i] = p.departure(key)
	}
	rank := func(s *Step) int { return resolve.Rank(s.Base != "", s.Old.Latest().AutoInstall) }
	slices.SortStableFunc(steps, func(a, b *Step) int { return cmp.Compare(rank(a), rank(b)) })

	d := &departures{dependents: map[*Step][]*Step{}, early: map[string][]*Step{}, taken: map[*Step]bool{}}
	graph := recordedGraph(steps)
	order, stuck := graph.Sort()
	for _, i := range slices.Backward(append(order, stuck...)) {
		s := steps[i]
		if d.steps = append(d.steps, s); s.Action == api.Remove {
			base := cmp.Or(s.Base, s.Key)
			d.early[base] = append(d.early[base], s)
		}
		for _, needed := range graph[i] {
			d.dependents[steps[needed]] = append(d.dependents[steps[needed]], s)
			if steps[needed].Action == api.Remove && (steps[needed].Key == s.Base || s.Old.Latest().AutoInstall) {
				s.leavesWith = append(s.leavesWith, steps[needed].Key)
			}
		}
	}
	return d
}

// recordedGraph links steps by what the state says that their packages need.
func recordedGraph(steps []*Step) topo.Graph {
	number := make(map[string]int, len(steps))
	chains := map[string][]int{}
	for i, s := range steps {
		if number[s.Key] = i; s.Base != "" {
			chains[s.Base] = append(chains[s.Base], i)
		}
	}
	graph := make(topo.Graph, len(steps))
	for i, s := range steps {
		for _, key := range s.Old.Needs() {
			if needed, ok := number[key]; ok {
				graph[i] = append(graph[i], needed)
			}
		}
	}
	revision := func(i int) uint64 { return steps[i].Old.Latest().Revision }
	// Part of the way through reapplying a chain, its earlier patches are the newer ones.
	stale := func(i int) bool {
		return slices.ContainsFunc(graph[i], func(j int) bool { return steps[j].Base == steps[i].Base && revision(j) > revision(i) })
	}
	for _, chain := range chains {
		if slices.ContainsFunc(chain, stale) {
			continue
		}
		slices.SortFunc(chain, func(a, b int) int { return cmp.Compare(revision(a), revision(b)) })
		for i, newer := range chain[1:] {
			graph[newer] = append(graph[newer], chain[i])
		}
	}
	return graph
}

func (p *Plan) departure(key string) *Step {
	s := &Step{Key: key, Old: p.From.Packages[key], was: p.OnPlatform(key)}
	s.Step = api.Step{Action: api.Remove, Package: key, Base: s.Old.Latest().Base, Assets: []api.AssetChange{}}
	switch n := p.Desired.Graph.Lookup(key); {
	case p.HandedOverAs(key) != "":
		s.Action, s.Reason = api.Forget, "the platform provides it now"
	case p.IsSiteOwned(key):
		s.Action, s.Reason = api.Forget, "every site has it, so it stays there"
	case n == nil || n.Pkg == nil:
		s.Reason = p.WhereItWent(key)
	case n.Status == resolve.Selected:
		s.Reason = p.Renamed[n] + " takes its key"
	default:
		s.Reason = desired.WhyNotSelected(n)
	}
	p.setOtherNames(s)
	return s
}

// take appends s to steps, after whatever else leaves and depends on it.
func (d *departures) take(s *Step, steps []*Step) []*Step {
	if d.taken[s] {
		return steps
	}
	d.taken[s] = true
	for _, dependent := range d.dependents[s] {
		steps = d.take(dependent, steps)
	}
	return append(steps, s)
}

func (d *departures) takeBefore(base string, steps []*Step) []*Step {
	for _, s := range d.early[base] {
		steps = d.take(s, steps)
	}
	delete(d.early, base)
	return steps
}

func (d *departures) takeRest(steps []*Step) []*Step {
	for _, s := range d.steps {
		steps = d.take(s, steps)
	}
	return steps
}
