package report

import (
	"cmp"
	"io"
	"strings"
)

// These are the parts of a Code Quality report that GitLab reads. It requires all of them.
type (
	gitlabIssue struct {
		Description string         `json:"description"`
		CheckName   string         `json:"check_name"`
		Fingerprint string         `json:"fingerprint"`
		Severity    string         `json:"severity"`
		Location    gitlabLocation `json:"location"`
	}
	gitlabLocation struct {
		Path  string      `json:"path"`
		Lines gitlabLines `json:"lines"`
	}
	gitlabLines struct {
		Begin int `json:"begin"`
	}
)

// GitLab writes the losses and the diagnostics of a report as a Code Quality report.
// One with no file is placed at the repository's root, and one with no line on the first.
func GitLab(w io.Writer, r *Report) error {
	issues := []gitlabIssue{}
	for _, f := range r.findings() {
		issues = append(issues, gitlabIssue{
			Description: strings.ReplaceAll(explanation(f.Diagnostic), "\n", "; "),
			CheckName:   f.Code,
			Fingerprint: f.fingerprint,
			Severity:    gitlabSeverity(f),
			Location:    gitlabLocation{cmp.Or(f.File, "."), gitlabLines{max(f.Line, 1)}},
		})
	}
	return JSON(w, issues)
}

// gitlabSeverity puts a loss above its like, since GitLab sorts by severity.
func gitlabSeverity(f finding) string {
	switch {
	case f.isError() && f.isLoss():
		return "blocker"
	case f.isError():
		return "critical"
	case f.isLoss():
		return "major"
	}
	return "minor"
}
