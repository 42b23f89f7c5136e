package main

import (
	"os"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/report"
	"github.com/reconcile/reconcile/reconcile"
)

// report writes the result of a pass in the chosen format.
func (a *app) report(r *reconcile.Result) error {
	switch a.format {
	case "markdown":
		return report.Markdown(os.Stdout, r)
	case "github":
		return report.GitHub(os.Stdout, r)
	case "sarif":
		return report.SARIF(os.Stdout, r, readBuildInfo().Version)
	}
	return a.output(r, func(p *report.Printer) { p.Result(r) })
}
