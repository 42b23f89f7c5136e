package page

import (
	"slices"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/report"
	"github.com/reconcile/reconcile/reconcile"
)

// A room says how much of a plan is shown.
type room struct {
	losses, steps int
	// changes is the most assets, dependencies or files of one step.
	changes int
	// lines is the most changes and properties of all steps together.
	lines int
}

var (
	roomForPlan = room{losses: 200, steps: 200, changes: 20, lines: 3000}
	roomForPass = room{losses: 20, steps: 20, changes: 10, lines: 60}
)

const mostProperties = 12

// A planView is a plan cut so that no loss is hidden for the sake of something harmless.
type planView struct {
	Losses excerpt[reconcile.Loss]
	Steps  excerpt[stepView]
	// Destructive counts the steps that remove a package or lose something.
	Destructive int
}

type stepView struct {
	reconcile.Step
	ID string
	// Number is its place in the plan, from 1.
	Number              int
	Destructive         bool
	Assets              excerpt[assetView]
	Dependencies, Files excerpt[reconcile.NameChange]
}

type assetView struct {
	reconcile.AssetChange
	Properties excerpt[reconcile.PropertyChange]
}

// Changes counts all that the step makes different.
func (s stepView) Changes() int { return s.Assets.Total + s.Dependencies.Total + s.Files.Total }

func newPlanView(steps []reconcile.Step, losses []reconcile.Loss, r room) planView {
	destructive, others := split(numbered(steps, losses), func(s stepView) bool { return s.Destructive })
	v := planView{
		Losses:      urgentFirst(r.losses, losses, func(l reconcile.Loss) bool { return !l.Declared }),
		Steps:       first(r.steps, slices.Concat(destructive, others)),
		Destructive: len(destructive),
	}
	given := ids{}
	for i := range v.Steps.Shown {
		s := &v.Steps.Shown[i]
		s.ID = given.next("step", string(s.Action)+" "+s.Package)
		r.fill(s)
	}
	slices.SortFunc(v.Steps.Shown, func(a, b stepView) int { return a.Number - b.Number })
	return v
}

func numbered(steps []reconcile.Step, losses []reconcile.Loss) []stepView {
	loses := map[string]bool{}
	for _, l := range losses {
		loses[l.Step] = true
	}
	views := make([]stepView, len(steps))
	for i, s := range steps {
		destructive := s.Action == reconcile.Remove || loses[s.Package] || slices.ContainsFunc(s.Assets, report.IsLoss)
		views[i] = stepView{Step: s, Number: i + 1, Destructive: destructive}
	}
	return views
}

// fill gives a step as many of its changes as there is room for.
func (r *room) fill(s *stepView) {
	assets := urgentFirst(r.take(r.changes, len(s.Step.Assets)), s.Step.Assets, report.IsLoss)
	s.Assets.Total = assets.Total
	for _, a := range assets.Shown {
		properties := first(r.take(mostProperties, len(a.Properties)), a.Properties)
		s.Assets.Shown = append(s.Assets.Shown, assetView{a, properties})
	}
	s.Dependencies = first(r.take(r.changes, len(s.Step.Dependencies)), s.Step.Dependencies)
	s.Files = first(r.take(r.changes, len(s.Step.Files)), s.Step.Files)
}

// take uses up lines for a list, and returns how many.
func (r *room) take(most, wanted int) int {
	taken := min(most, wanted, r.lines)
	r.lines -= taken
	return taken
}
