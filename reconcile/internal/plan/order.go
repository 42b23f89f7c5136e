package plan

import (
	"slices"

	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/topo"
)

// A tie says that one step should come before another.
type tie struct {
	first, then *Step
	// broken says what does not hold meanwhile if the tie cannot be kept, or is
	// "" if nothing need be said.
	broken string
}

// walkableOrder returns the steps in an order that a platform can follow. It
// keeps as many ties as it can, the weightiest first, and otherwise the usual order.
func (p *Plan) walkableOrder() []*Step {
	if len(p.From.Packages) == 0 {
		return p.Steps // Nothing is loaded that a step could break.
	}
	t := p.newTies()
	tiers := [][]tie{t.dependencies(), t.heirs(), t.newReferences(), t.oldReferences(), t.preferences()}
	graph := make(topo.Graph, len(p.Steps))
	for _, tier := range tiers {
		tier = slices.DeleteFunc(tier, func(t tie) bool { return t.first == t.then })
		edges := make([]topo.Edge, len(tier))
		for i, t := range tier {
			edges[i] = topo.Edge{First: t.first.index, Then: t.then.index}
		}
		for i, kept := range graph.Admit(edges) {
			if kept {
				tier[i].then.after = append(tier[i].then.after, tier[i].first)
			} else {
				p.warnBroken(tier[i])
			}
		}
	}
	order, _ := graph.Sort()
	steps := make([]*Step, len(order))
	for i, index := range order {
		steps[i] = p.Steps[index]
	}
	t.warnOfGaps()
	return steps
}

const splitFix = "if the platform minds, make the change in two commits: first add what is new and move to it, then take the old away"

func (p *Plan) warnBroken(t tie) {
	if t.broken != "" && !sameBase(t.first, t.then) {
		p.Warnings.Add(diag.BrokenMeanwhile, p.PlaceOf(t.first), "no order of the steps avoids that %s", t.broken).Fix(splitFix)
	}
}

// sameBase reports whether two steps are part of one move.
func sameBase(a, b *Step) bool {
	return slices.ContainsFunc(a.Bases(), func(base string) bool { return slices.Contains(b.Bases(), base) })
}
