// Package guard decides whether a plan may go ahead.
package guard

import (
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"

	"github.com/reconcile/reconcile/reconcile/api"
	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/loaded"
	"github.com/reconcile/reconcile/reconcile/internal/plan"
)

// Settings are what the machine and the command line say.
type Settings struct {
	Env         string
	MaxRemove   int
	AllowRemove bool
	HasLoader   bool
	DryRun      bool
	// DirFlags end a command in a hint, so that it finds the data directory.
	DirFlags string
}

// Approve words the command that releases the plan with an ID.
func (s Settings) Approve(id string) string { return "reconcile approve " + id + s.DirFlags }

// An Approval is an operator's leave for what held one plan.
type Approval struct {
	// Plan is where the plan leads.
	Plan string
	// Holds names each thing that held it.
	Holds []string
}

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

// A hold is one reason to stop a plan.
type hold struct {
	diag.Diagnostic
	// subjects are the things that it is about, which an approval must cover.
	subjects []string
}

// A judge has one method for each guard.
type judge struct {
	*plan.Plan
	Settings
	declared declarations
	// during and after are what [Remember] makes of the plan.
	during, after loaded.Memory
	holds         []hold
}

// hold notes a reason to stop.
func (j *judge) hold(code diag.Code, at diag.Place, subjects []string, message, fix string) *hold {
	j.holds = append(j.holds, hold{diag.Diagnostic{Code: code, Place: at, Message: message, Hint: fix}, subjects})
	return &j.holds[len(j.holds)-1]
}

// Judge applies every guard to a plan that is built.
func Judge(p *plan.Plan, s Settings, approved Approval) Verdict {
	j := &judge{Plan: p, Settings: s, declared: declare(p)}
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
	v := j.verdict(approved)
	v.Losses = j.losses()
	return v
}

func (j *judge) verdict(approved Approval) (v Verdict) {
	// Losing reconcile.toml must not disarm a guard.
	strictness := j.Desired.Policy.Strictness
	strictness.Edition = j.during.Edition
	var stopping diag.List
	var names []string
	for _, h := range j.holds {
		settled := diag.List{h.Diagnostic}.Settle(strictness)
		if !settled.HasErrors() {
			v.Faults = append(v.Faults, settled...)
			continue
		}
		stopping = append(stopping, settled...)
		for _, subject := range h.subjects {
			names = append(names, string(h.Code)+" "+subject)
		}
	}
	if len(j.Steps)+len(stopping) == 0 {
		return v
	}
	slices.Sort(names)
	needs := Approval{j.Destination(), slices.Compact(names)}
	v.ID = needs.id()
	if len(stopping) > 0 {
		v.Needs = &needs
	}
	if !approved.covers(needs) {
		for _, fault := range stopping {
			v.Faults = append(v.Faults, j.advise(fault, v.ID))
		}
	}
	return v
}

// advise completes the fault of a hold that stands.
func (j *judge) advise(fault diag.Diagnostic, id string) diag.Diagnostic {
	// The base of a comparison may be mistaken, and CI has no reason to have a loader.
	if j.From.Doubtful || j.DryRun && fault.Code == diag.LoaderMissing {
		fault.Severity = diag.Warning
		return fault
	}
	approve := fmt.Sprintf("release this plan with `%s`", j.Approve(id))
	if j.From.Imagined {
		approve = "on a machine that holds it, " + approve
	}
	if fault.Code == diag.UndeclaredLoss { // Its hint ends in the line to paste.
		fault.Hint = approve + "; or " + fault.Hint
	} else {
		fault.Hint += "; or " + approve
	}
	return fault
}

func (a Approval) id() string {
	return fmt.Sprintf("%.6x", sha256.Sum256(fmt.Appendf(nil, "%s%q", a.Plan, a.Holds)))
}

// covers reports whether a is for the same plan, and for all that holds it now.
func (a Approval) covers(needed Approval) bool {
	given := map[string]bool{}
	for _, name := range a.Holds {
		given[name] = true
	}
	covered := func(name string) bool {
		// An approval of format 1 names nothing, and was for the guards of its day.
		code, _, _ := strings.Cut(name, " ")
		return given[name] || len(given) == 0 && (diag.Code(code) == diag.RemovalHeld || diag.Code(code) == diag.ProtectedPackage)
	}
	return a.Plan == needed.Plan && !slices.ContainsFunc(needed.Holds, func(name string) bool { return !covered(name) })
}
