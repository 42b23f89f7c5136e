package reconcile

import (
	"cmp"
	"slices"

	"github.com/reconcile/reconcile/reconcile/internal/desired"
	"github.com/reconcile/reconcile/reconcile/internal/resolve"
	"github.com/reconcile/reconcile/reconcile/internal/topo"
)

// departures are the steps of the packages that leave, waiting for their place
// in the plan.
type departures struct {
	steps      []*step // dependents first
	dependents map[*step][]*step
	// early has, by base, what must leave before that base or its chain changes:
	// its patches, or a renamed one would add an asset and its old self then delete
	// it; and a package whose key it is taking.
	early map[string][]*step
	taken map[*step]bool
}

func (p *plan) departures() *departures {
	steps := make([]*step, len(p.departing))
	for i, key := range p.departing {
		steps[i] = p.departure(key)
	}
	rank := func(s *step) int { return resolve.Rank(s.Base != "", latest(s.old).AutoInstall) }
	slices.SortStableFunc(steps, func(a, b *step) int { return cmp.Compare(rank(a), rank(b)) })

	d := &departures{dependents: map[*step][]*step{}, early: map[string][]*step{}, taken: map[*step]bool{}}
	graph := recordedGraph(steps)
	order, stuck := graph.Sort()
	for _, i := range slices.Backward(append(order, stuck...)) {
		s := steps[i]
		if d.steps = append(d.steps, s); s.Action == Remove {
			base := cmp.Or(s.Base, s.key)
			d.early[base] = append(d.early[base], s)
		}
		for _, needed := range graph[i] {
			d.dependents[steps[needed]] = append(d.dependents[steps[needed]], s)
		}
	}
	return d
}

// recordedGraph links steps by what the state says that their packages need.
func recordedGraph(steps []*step) topo.Graph {
	number := make(map[string]int, len(steps))
	chains := map[string][]int{}
	for i, s := range steps {
		if number[s.key] = i; s.Base != "" {
			chains[s.Base] = append(chains[s.Base], i)
		}
	}
	graph := make(topo.Graph, len(steps))
	for i, s := range steps {
		needs := s.old.Dependencies
		if s.old.Pending != nil { // the platform may hold either version
			needs = slices.Concat(needs, s.old.Pending.Dependencies)
		}
		for _, key := range needs {
			if needed, ok := number[key]; ok {
				graph[i] = append(graph[i], needed)
			}
		}
	}
	revision := func(i int) uint64 { return latest(steps[i].old).Revision }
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

// handedOver reports whether the policy says in so many words that the platform
// owns a package. A pattern does not: it may match by accident.
func (d *plan) handedOver(key string) bool {
	n := d.Graph.Lookup(key)
	return n != nil && (n.Status == resolve.Provided && n.Pkg != nil || n.Status != resolve.Selected && d.Policy.Provided.Exact(key))
}

func (p *plan) departure(key string) *step {
	r := p.from.records[key]
	s := &step{Step: Step{Action: Remove, Package: key, Base: latest(r).Base, Assets: []AssetChange{}}, key: key, old: r}
	switch n := p.Graph.Lookup(key); {
	case p.handedOver(key):
		s.Action, s.Reason = Forget, "the platform provides it now"
	case n == nil || n.Pkg == nil:
		s.Reason = p.whereItWent(key)
	case n.Status == resolve.Selected:
		s.Reason = p.renamed[n] + " takes its key"
	default:
		s.Reason = desired.WhyNotSelected(n)
	}
	return s
}

func (p *plan) whereItWent(key string) string {
	if file := latest(p.from.records[key]).Path; p.Tree.HasFile(file) && !p.Policy.Reads(file) {
		return "its file is excluded"
	}
	return "no longer in the repository"
}

// take appends s to steps, after whatever else leaves and depends on it.
func (d *departures) take(s *step, steps []*step) []*step {
	if d.taken[s] {
		return steps
	}
	d.taken[s] = true
	for _, dependent := range d.dependents[s] {
		steps = d.take(dependent, steps)
	}
	return append(steps, s)
}

func (d *departures) takeBefore(base string, steps []*step) []*step {
	for _, s := range d.early[base] {
		steps = d.take(s, steps)
	}
	delete(d.early, base)
	return steps
}

func (d *departures) takeRest(steps []*step) []*step {
	for _, s := range d.steps {
		steps = d.take(s, steps)
	}
	return steps
}
