// Package guard decides whether a plan may go ahead. It takes plain values: the
// steps with the stores that they lose, the policy, and the memory of earlier passes.
//
// [Judge] lists the guards. Each may note holds. A plan stops if a hold is an error
// under the edition and [rules], and no approval covers it.
package guard

import (
	"crypto/sha256"
	"fmt"
	"slices"

	"github.com/reconcile/reconcile/reconcile/api"
	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/shell"
)

// A Verdict is what the guards make of a plan.
type Verdict struct {
	// ID names the plan with all that holds it. It is "" if there is nothing to do.
	ID     string
	Losses []api.Loss
	// Faults are settled. The plan is held if any is an error.
	Faults diag.List
	// Needs is the approval that releases the plan, even if it has been given. It
	// is nil if no guard holds the plan.
	Needs *Approval
}

// An Approval is an operator's leave for what held one plan.
type Approval struct {
	// Plan is the plan's destination.
	Plan string
	// Holds has "CODE SUBJECT" for each thing that held it, or "CODE" for any subject.
	Holds []string
}

// A hold is one reason to stop a plan.
type hold struct {
	diag.Diagnostic
	subjects []subject
}

// A subject is something that a hold is about. An approval must name it, or one of the
// things that it goes with.
type subject struct {
	name     string
	goesWith []string
}

func about(names ...string) (subjects []subject) {
	for _, name := range names {
		subjects = append(subjects, subject{name: name})
	}
	return subjects
}

// A judge has one method for each guard.
type judge struct {
	plan     *Plan
	settings Settings
	losses   []*loss
	declared *coverage
	// during and after are what [Remember] makes of the plan.
	during, after Memory
	holds         []hold
}

// Judge applies every guard to a plan.
func Judge(p *Plan, s Settings, approved Approval) Verdict {
	j := &judge{plan: p, settings: s, losses: lossesOf(p)}
	j.declared = cover(p, j.losses, p.Memory.Counting(p.Policy, p.Commit))
	j.during, j.after = Remember(p, s)
	if !s.AllowRemove {
		j.undeclaredLosses()
		j.removals()
		j.identities()
	}
	j.protections()
	j.environment()
	j.loader()
	j.platform()
	j.unusedEntries()
	v := j.verdict(approved)
	v.Losses = j.publicLosses()
	return v
}

// hold notes a reason to stop.
func (j *judge) hold(code diag.Code, at diag.Place, subjects []subject, message, fix string) *hold {
	j.holds = append(j.holds, hold{diag.Diagnostic{Code: code, Place: at, Message: message, Hint: fix}, subjects})
	return &j.holds[len(j.holds)-1]
}

func (j *judge) verdict(approved Approval) (v Verdict) {
	// The commit that lowers the edition is still judged by the higher one.
	strictness := j.plan.Policy.Strictness
	strictness.Edition = j.during.Edition
	var stopping []hold
	for _, h := range j.holds {
		if settled := (diag.List{h.Diagnostic}).Settle(strictness); settled.HasErrors() {
			stopping = append(stopping, hold{settled[0], h.subjects})
		} else {
			v.Faults = append(v.Faults, settled...)
		}
	}
	if len(j.plan.Steps)+len(stopping) == 0 {
		return v
	}
	needs := approvalOf(j.plan.Destination, stopping)
	v.ID = fmt.Sprintf("%.6x", sha256.Sum256(fmt.Appendf(nil, "%s%q", needs.Plan, needs.Holds)))
	if len(stopping) > 0 {
		v.Needs = &needs
	}
	if approved.Plan != needs.Plan || !approved.covers(stopping) {
		for _, h := range stopping {
			v.Faults = append(v.Faults, j.advise(h.Diagnostic, v.ID))
		}
	}
	return v
}

// Approve words the command that releases the plan with an ID.
func (s Settings) Approve(id string) string {
	return shell.Command("reconcile approve", s.DirFlags, id)
}

// advise completes the fault of a hold that stands.
func (j *judge) advise(fault diag.Diagnostic, id string) diag.Diagnostic {
	// The base of a comparison may be mistaken, and CI has no reason to have a loader.
	onlyLacksLoader := j.settings.DryRun && fault.Code == diag.LoaderMissing
	if j.plan.Doubtful || onlyLacksLoader {
		fault.Severity = diag.Warning
		return fault
	}
	approve := fmt.Sprintf("release this plan with `%s`", j.settings.Approve(id))
	if j.plan.Imagined {
		approve = "on a machine that holds it, " + approve
	}
	if fault.Code == diag.UndeclaredLoss { // Its hint ends in the line to paste.
		fault.Hint = approve + "; or " + fault.Hint
	} else {
		fault.Hint += "; or " + approve
	}
	return fault
}

func approvalOf(destination string, holds []hold) Approval {
	var names []string
	for _, h := range holds {
		for _, s := range h.subjects {
			names = append(names, string(h.Code)+" "+s.name)
		}
	}
	return Approval{destination, sortedSet(names)}
}

// covers reports whether the approval is for all of the holds.
func (a Approval) covers(holds []hold) bool {
	given := map[string]bool{}
	for _, name := range a.Holds {
		given[name] = true
	}
	for _, h := range holds {
		isGiven := func(name string) bool { return given[string(h.Code)+" "+name] }
		for _, s := range h.subjects {
			if !given[string(h.Code)] && !isGiven(s.name) && !slices.ContainsFunc(s.goesWith, isGiven) {
				return false
			}
		}
	}
	return true
}

func sortedSet(lists ...[]string) []string {
	return slices.Compact(slices.Sorted(slices.Values(slices.Concat(lists...))))
}
