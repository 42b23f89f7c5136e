// Package approval ties an operator's leave to one plan, and to what held that plan
// when the operator read it.
package approval

import (
	"crypto/sha256"
	"fmt"
	"slices"

	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/stores"
)

// A Grant is an operator's leave for what held one plan.
type Grant struct {
	// Plan is the plan's destination.
	Plan string
	// Holds has "CODE SUBJECT" for each thing that held the plan, or "CODE" for any subject.
	Holds []string
}

// A Hold is one reason to stop a plan.
type Hold struct {
	diag.Diagnostic
	Subjects []Subject
}

// A Subject is something that a hold is about. A grant must name the subject, or one of
// the things that the subject goes with.
type Subject struct {
	Name     string
	GoesWith []string
}

// About returns subjects that go with nothing.
func About(names ...string) (subjects []Subject) {
	for _, name := range names {
		subjects = append(subjects, Subject{Name: name})
	}
	return subjects
}

// OfLoss returns the subject of a loss, which goes with its causes.
func OfLoss(l *stores.Loss) Subject {
	s := Subject{Name: l.Name.String()}
	for _, cause := range l.Causes() {
		s.GoesWith = append(s.GoesWith, cause.String())
	}
	return s
}

// For returns the grant that releases a plan from its holds.
func For(plan string, holds []Hold) Grant {
	var names []string
	for _, h := range holds {
		for _, s := range h.Subjects {
			names = append(names, string(h.Code)+" "+s.Name)
		}
	}
	slices.Sort(names)
	return Grant{plan, slices.Compact(names)}
}

// ID is the name that an operator gives to `reconcile approve`.
func (g Grant) ID() string {
	return fmt.Sprintf("%.6x", sha256.Sum256(fmt.Appendf(nil, "%s%q", g.Plan, g.Holds)))
}

// Covers reports whether the grant is for a plan, and for all of its holds.
func (g Grant) Covers(plan string, holds []Hold) bool {
	given := map[string]bool{}
	for _, name := range g.Holds {
		given[name] = true
	}
	for _, h := range holds {
		isGiven := func(name string) bool { return given[string(h.Code)+" "+name] }
		for _, s := range h.Subjects {
			if !given[string(h.Code)] && !isGiven(s.Name) && !slices.ContainsFunc(s.GoesWith, isGiven) {
				return false
			}
		}
	}
	return g.Plan == plan
}
