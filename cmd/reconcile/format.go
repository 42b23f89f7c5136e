package main

import (
	"os"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/report"
)

// report writes the report of a pass in the chosen format.
func (a *app) report(r *report.Report) error {
	switch a.format {
	case "json":
		return report.JSON(os.Stdout, r.Object())
	case "markdown":
		return report.Markdown(os.Stdout, r)
	case "github":
		return report.GitHub(os.Stdout, r)
	case "sarif":
		return report.SARIF(os.Stdout, r, readBuildInfo().Version)
	case "gitlab":
		return report.GitLab(os.Stdout, r)
	}
	return printTo(os.Stdout, func(p *report.Printer) { p.Report(r) })
}
