package record

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/reconcile/reconcile/reconcile/api"
	"github.com/reconcile/reconcile/state"
)

// The reasons why there is no approving.
var (
	ErrNothingHeld = errors.New("no plan is held by a guard")
	ErrOtherPlan   = errors.New("another plan is held")
)

func (a *attempt) isHeld() bool { return a.HeldPlan != "" && !a.succeeded() }

// showHold adds the held plan to a status, with the command that approves it until
// that has been given.
func (a *attempt) showHold(s *api.Status, dir state.Dir) {
	s.Plan, s.Approve = a.Plan, a.Approve
	granted, err := dir.Granted()
	given := err == nil && granted.Plan == a.HeldPlan && slices.Equal(granted.Holds, a.Holds)
	if !given || s.Approve == "" {
		return
	}
	for i, d := range s.Diagnostics {
		if strings.Contains(d.Hint, s.Approve) {
			s.Diagnostics[i].Hint = ""
		}
	}
	s.Approve = ""
}

// Approve releases the plan that the last pass held, if name is "" or the start of
// its ID or its commit. It returns the plan's steps.
func Approve(dir state.Dir, name, by string) ([]api.Step, error) {
	a := loadAttempt(dir)
	if a == nil || !a.isHeld() {
		return nil, ErrNothingHeld
	}
	if err := a.checkName(name); err != nil {
		return nil, err
	}
	act := api.Act{Action: "approve", By: by, Plan: a.Plan, Commit: a.Commit}
	for _, s := range a.Remaining {
		act.Packages = append(act.Packages, s.Package)
		if s.Base != "" {
			act.Packages = append(act.Packages, s.Base)
		}
	}
	act.Packages = slices.Compact(slices.Sorted(slices.Values(act.Packages)))
	if err := AddAct(dir, act); err != nil {
		return nil, err
	}
	return append([]api.Step{}, a.Remaining...), dir.Grant(state.Grant{Plan: a.HeldPlan, Holds: a.Holds})
}

func (a *attempt) checkName(name string) error {
	const shortest = 4 // as for Git
	startsWithName := func(full string) bool { return strings.HasPrefix(full, strings.ToLower(name)) }
	switch {
	case name == "":
	case len(name) < shortest:
		return fmt.Errorf("%q is too short to name a plan: give %d characters or more", name, shortest)
	case !slices.ContainsFunc(append([]string{a.Plan, a.Commit}, a.Earlier...), startsWithName):
		return fmt.Errorf("%w: %s, and not %s; read it with `reconcile status`", ErrOtherPlan, a.Plan, name)
	}
	return nil
}
