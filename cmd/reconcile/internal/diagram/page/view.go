package page

import (
	"slices"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/diagram/health"
	"github.com/reconcile/reconcile/reconcile"
)

// The most entries that a list of the status has.
const mostDiagnostics, mostNames = 100, 10

// A view is Content with its long lists cut to what a person would read.
type view struct {
	Content
	Policy string
	// Health is nil for a file.
	Health []health.Package

	Errors, Warnings excerpt[reconcile.Diagnostic]
	Plan             planView
	Entries          excerpt[entryView]

	Installed int
	// Drifted and Resends are the keys of packages.
	Drifted, Resends excerpt[string]
}

func newView(c Content) view {
	if c.Status == nil {
		return view{Content: c, Policy: filePolicy()}
	}
	errs, warnings := split(c.Status.Diagnostics, isError)
	v := view{
		Content:  c,
		Policy:   daemonPolicy(),
		Health:   health.Of(c.Status, c.Graph),
		Errors:   first(mostDiagnostics, errs),
		Warnings: first(mostDiagnostics, warnings),
		Plan:     newPlanView(c.Status.Steps, c.Status.Losses, roomForPlan),
		Entries:  newEntryViews(c.History),
	}
	v.tally(c.Status.Packages)
	return v
}

func (v *view) tally(packages []reconcile.PackageStatus) {
	var drifted, resends []string
	for _, p := range packages {
		if p.InstalledRevision > 0 {
			v.Installed++
		}
		if p.Drifted {
			drifted = append(drifted, p.Package)
		}
		if p.Resend {
			resends = append(resends, p.Package)
		}
	}
	v.Drifted, v.Resends = first(mostNames, drifted), first(mostNames, resends)
}

// Running reports whether a loader is at work.
func (v view) Running() bool { return v.Status != nil && v.Status.Outcome == reconcile.Planned }

// HeldBySuspension reports whether resume is all that a held pass waits for.
func (v view) HeldBySuspension() bool {
	isOtherCause := func(d reconcile.Diagnostic) bool { return d.Code != "Suspended" }
	return v.Status.Outcome == reconcile.Held && v.Status.Suspended && !slices.ContainsFunc(v.Errors.Shown, isOtherCause)
}

func isError(d reconcile.Diagnostic) bool { return d.Severity == reconcile.SeverityError }
