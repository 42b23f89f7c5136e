// Package guard decides whether a plan may go ahead. It takes plain values: the
// steps with the stores that they lose, the policy, and the memory of earlier passes.
//
// [Judge] lists the guards. Each may note holds. A plan stops if a hold is an error
// under the edition and [rules], and no approval covers it.
package guard

import (
	"slices"

	"github.com/reconcile/reconcile/reconcile/api"
	"github.com/reconcile/reconcile/reconcile/internal/approval"
	"github.com/reconcile/reconcile/reconcile/internal/diag"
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
	Needs *approval.Grant
}

// A judge has one method for each guard.
type judge struct {
	plan     *Plan
	settings Settings
	losses   []*loss
	declared *coverage
	// during and after are what [Remember] makes of the plan.
	during, after Memory
	holds         []approval.Hold
}

// Judge applies every guard to a plan.
func Judge(p *Plan, s Settings, approved approval.Grant) Verdict {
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
	return j.verdict(approved)
}

// hold notes a reason to stop.
func (j *judge) hold(code diag.Code, at diag.Place, about []approval.Subject, message, fix string) *approval.Hold {
	j.holds = append(j.holds, approval.Hold{Diagnostic: diag.Diagnostic{Code: code, Place: at, Message: message, Hint: fix}, Subjects: about})
	return &j.holds[len(j.holds)-1]
}

func (j *judge) verdict(approved approval.Grant) Verdict {
	v := Verdict{Losses: j.publicLosses()}
	// The commit that lowers the edition is still judged by the higher one.
	strictness := j.plan.Policy.Strictness
	strictness.Edition = j.during.Edition
	var stopping []approval.Hold
	for _, h := range j.holds {
		if settled := (diag.List{h.Diagnostic}).Settle(strictness); settled.HasErrors() {
			stopping = append(stopping, approval.Hold{Diagnostic: settled[0], Subjects: h.Subjects})
		} else {
			v.Faults = append(v.Faults, settled...)
		}
	}
	if len(j.plan.Steps)+len(stopping) == 0 {
		return v
	}
	needs := approval.For(j.plan.Destination, stopping)
	v.ID = needs.ID()
	if len(stopping) > 0 {
		v.Needs = &needs
	}
	if approved.Covers(needs.Plan, stopping) {
		return v
	}
	for _, h := range stopping {
		// The base of a comparison may be mistaken, and CI has no reason to have a loader.
		if onlyLacksLoader := j.settings.DryRun && h.Code == diag.LoaderMissing; j.plan.Doubtful || onlyLacksLoader {
			h.Severity = diag.Warning
		} else {
			h.Hint = j.settings.Advice.OrApprove(h.Diagnostic, v.ID, j.plan.Imagined)
		}
		v.Faults = append(v.Faults, h.Diagnostic)
	}
	return v
}

func sortedSet(lists ...[]string) []string {
	return slices.Compact(slices.Sorted(slices.Values(slices.Concat(lists...))))
}
