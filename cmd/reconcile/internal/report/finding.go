package report

import (
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"

	"github.com/reconcile/reconcile/reconcile"
)

const (
	// undeclaredLoss is the engine's code for a loss that discard does not name.
	undeclaredLoss = "UndeclaredLoss"
	// dataLoss stands for any other loss, in the formats that have only findings.
	dataLoss = "DataLoss"
)

// A finding is a diagnostic or a loss, for a service that lists them by file.
type finding struct {
	reconcile.Diagnostic
	// fingerprint differs from that of every other finding of the report. It stays
	// the same when lines move, and when other environments come to have the finding.
	fingerprint string
}

func (f finding) isLoss() bool  { return f.Code == dataLoss || f.Code == undeclaredLoss }
func (f finding) isError() bool { return f.Severity == reconcile.SeverityError }

func (f finding) rank() int {
	switch {
	case f.isLoss():
		return 0
	case f.isError():
		return 1
	}
	return 2
}

// findings lists the losses, then the errors, then the warnings.
func (r *Report) findings() (findings []finding) {
	seen := map[string]int{}
	for _, s := range slices.Concat(share(r.runs, untoldLosses, whole), r.sharedDiagnostics()) {
		d := s.item
		key := fmt.Sprintf("%q", []string{d.Code, d.File, d.Package, d.Message})
		seen[key]++
		findings = append(findings, finding{r.labelled(s), fmt.Sprintf("%.16x", sha256.Sum256(fmt.Append(nil, key, seen[key])))})
	}
	slices.SortStableFunc(findings, func(a, b finding) int { return a.rank() - b.rank() })
	return findings
}

// untoldLosses makes a warning of each loss that no diagnostic tells of. The guard
// tells of all that are undeclared, unless the plan has been let through.
func untoldLosses(run Run) (warnings []reconcile.Diagnostic) {
	guarded := slices.ContainsFunc(run.Diagnostics, func(d reconcile.Diagnostic) bool { return d.Code == undeclaredLoss })
	for _, l := range run.Losses {
		if guarded && !l.Declared {
			continue
		}
		var at reconcile.Place
		if run.Desired() != nil {
			at = run.Desired().Locate(l)
		}
		warnings = append(warnings, reconcile.Diagnostic{Code: dataLoss, Severity: reconcile.SeverityWarning, Package: l.Package,
			File: at.File, Line: at.Line, Message: lossLine(l), Hint: "the data that is stored in " + l.Name + " goes with it"})
	}
	return warnings
}

// explanation is the message and the hint of a diagnostic, as clean lines.
func explanation(d reconcile.Diagnostic) string {
	lines := CleanLines(d.Message)
	if d.Hint != "" {
		lines = append(lines, Clean(d.Hint))
	}
	return strings.Join(lines, "\n")
}

func bySeverity(diagnostics []reconcile.Diagnostic) (errors, warnings []reconcile.Diagnostic) {
	for _, d := range diagnostics {
		if d.Severity == reconcile.SeverityError {
			errors = append(errors, d)
		} else {
			warnings = append(warnings, d)
		}
	}
	return errors, warnings
}
