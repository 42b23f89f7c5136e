package guard

import (
	"cmp"
	"slices"

	"github.com/reconcile/reconcile/reconcile/api"
	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/stores"
)

// A loss is a lost store within a plan.
type loss struct {
	stores.Loss
	// step causes it. For a stranded store, that is the zero Step.
	step *Step
	// name is the shortest that no other lost store has.
	name string
}

// owner returns the package that has the data.
func (l *loss) owner() string { return cmp.Or(l.Base, l.Name.Package) }

// causes returns the other stores whose loss brings this one about.
func (l *loss) causes() (names []stores.Name) {
	for _, name := range append([]stores.Name{l.Name}, l.Needs...) {
		names = append(names, name, name.OfAsset(), name.OfPackage())
	}
	return slices.DeleteFunc(names, func(name stores.Name) bool { return name == l.Name })
}

func lossesOf(p *Plan) (losses []*loss) {
	var names []stores.Name
	add := func(s *Step, list []stores.Loss) {
		for _, l := range list {
			if losses = append(losses, &loss{Loss: l, step: s}); !l.Empty {
				names = append(names, l.Name)
			}
		}
	}
	add(new(Step), p.Stranded)
	for i := range p.Steps {
		add(&p.Steps[i], p.Steps[i].Losses)
	}
	distinct := stores.Distinguish(names)
	for _, l := range losses {
		l.name = cmp.Or(distinct[l.Name], l.Name.String())
	}
	return losses
}

func (j *judge) publicLosses() []api.Loss {
	losses := []api.Loss{}
	for _, l := range j.losses {
		if l.Empty {
			continue
		}
		public := api.Loss{Name: l.name, Package: l.owner(), Step: l.step.Package, What: l.What}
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
	hints := j.newHinter(undeclared)
	for _, losses := range byPlace(undeclared) {
		subjects, what := describe(losses)
		j.hold(diag.UndeclaredLoss, losses[0].At, subjects, "the plan "+what+", and "+hints.cause(losses), hints.wayOut(losses))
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
func describe(losses []*loss) (subjects []subject, what string) {
	var whats []string
	for _, l := range losses {
		s := subject{name: l.Name.String()}
		for _, cause := range l.causes() {
			s.goesWith = append(s.goesWith, cause.String())
		}
		subjects, whats = append(subjects, s), append(whats, l.What)
	}
	return subjects, diag.Join(whats)
}
