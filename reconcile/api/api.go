// Package api defines the plain data that a pass takes and gives: sources, steps,
// diagnostics and status. Package reconcile has an alias for each name, as os has
// for those of io/fs, so a program need not import this package.
package api

// FormatVersion is that of every JSON object that this package and reconcile define.
const FormatVersion = 1

// Outcome is how a pass ended.
type Outcome string

// The outcomes.
const (
	Planned   Outcome = "planned"   // there are steps, and they have not been applied
	Applied   Outcome = "applied"   // there were steps, and all are done
	Unchanged Outcome = "unchanged" // there are no steps
	Held      Outcome = "held"      // a guard stops the plan, or applying is suspended
	Invalid   Outcome = "invalid"   // the commit has errors, and only another commit can help
	Failed    Outcome = "failed"    // something else went wrong, and a retry may help
)
