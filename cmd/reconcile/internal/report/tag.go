package report

import (
	"fmt"

	"github.com/reconcile/reconcile/reconcile"
)

// A Choice is what a pattern of tags may have chosen: a snapshot, or the base of a fork point.
type Choice interface {
	PassedOver() (higher, chosen string)
}

// TagWarnings returns a warning if the pattern passed over a higher tag.
func TagWarnings(c Choice) []reconcile.Diagnostic {
	higher, chosen := c.PassedOver()
	if higher == "" {
		return nil
	}
	return []reconcile.Diagnostic{{
		Severity: reconcile.SeverityWarning,
		Code:     "TagNotSemVer",
		Message:  fmt.Sprintf("the pattern chose the tag %s and not %s, which looks higher but is not SemVer", chosen, higher),
		Hint:     "to release that commit, tag it with three numbers and no leading zeros, as in v1.2.3, or name the tag in full",
	}}
}

// Warn adds warnings that hold for every run.
func (r *Report) Warn(warnings []reconcile.Diagnostic) {
	for _, run := range r.runs {
		run.Diagnostics = append(run.Diagnostics, warnings...)
	}
}
