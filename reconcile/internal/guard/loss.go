package guard

import (
	"slices"

	"github.com/reconcile/reconcile/reconcile/api"
	"github.com/reconcile/reconcile/reconcile/internal/advice"
	"github.com/reconcile/reconcile/reconcile/internal/approval"
	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/stores"
)

// A loss is a lost store within a plan.
type loss struct {
	*stores.Loss
	// step causes it. For a stranded store, that is the zero Step.
	step *Step
	// name is the shortest that no other lost store has.
	name string
}

func lossesOf(p *Plan) (losses []*loss) {
	var withData []*loss
	var names []stores.Name
	add := func(s *Step, list []stores.Loss) {
		for i := range list {
			l := &loss{Loss: &list[i], step: s, name: list[i].Name.String()}
			if losses = append(losses, l); !l.Empty {
				withData, names = append(withData, l), append(names, l.Name)
			}
		}
	}
	add(new(Step), p.Stranded)
	for i := range p.Steps {
		add(&p.Steps[i], p.Steps[i].Losses)
	}
	for i, name := range stores.Distinguish(names) {
		withData[i].name = name
	}
	return losses
}

func (j *judge) publicLosses() []api.Loss {
	losses := []api.Loss{}
	for _, l := range j.losses {
		if l.Empty {
			continue
		}
		public := api.Loss{Name: l.name, Package: l.Owner(), Step: l.step.Package, What: l.What}
		if entry := j.declared.losses[l]; entry != nil {
			public.Declared, public.Discard, public.Why = true, entry.Name, entry.Why
		}
		losses = append(losses, public)
	}
	return losses
}

// undeclaredLosses holds each loss of data that no entry of discard covers.
func (j *judge) undeclaredLosses() {
	undeclared := slices.DeleteFunc(slices.Clone(j.losses), func(l *loss) bool { return l.Empty || j.declared.losses[l] != nil })
	if len(undeclared) == 0 {
		return
	}
	pol, memory := j.plan.Policy, j.plan.Memory
	spent, elsewhere := cover(j.plan, j.losses, pol.Discard), cover(j.plan, j.losses, pol.OtherDiscard)
	withNearMisses := func(losses []*loss) (list []advice.Loss) {
		for _, l := range losses {
			list = append(list, advice.Loss{Loss: *l.Loss, Short: l.name, Spent: spent.losses[l], Elsewhere: elsewhere.losses[l]})
		}
		return list
	}
	hints := advice.NewDiscard(pol, memory.Spent, memory.hasApplied(j.plan.Commit), withNearMisses(undeclared))
	for _, losses := range byPlace(undeclared) {
		subjects, what := describe(losses)
		told := withNearMisses(losses)
		j.hold(diag.UndeclaredLoss, losses[0].At, subjects, "the plan "+what+", and "+hints.Cause(told), hints.WayOut(told))
	}
}

// byPlace groups the losses that one step has at one place.
func byPlace(losses []*loss) (groups [][]*loss) {
	type place struct {
		step *Step
		at   diag.Place
	}
	index := map[place]int{}
	for _, l := range losses {
		key := place{l.step, l.At}
		if _, ok := index[key]; !ok {
			index[key], groups = len(groups), append(groups, nil)
		}
		groups[index[key]] = append(groups[index[key]], l)
	}
	return groups
}

// describe returns what an approval of losses must cover, and what completes "the plan …".
func describe(losses []*loss) (subjects []approval.Subject, what string) {
	var whats []string
	for _, l := range losses {
		subjects, whats = append(subjects, approval.OfLoss(l.Loss)), append(whats, l.What)
	}
	return subjects, diag.Join(whats)
}
