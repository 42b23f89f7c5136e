package main

import (
	"github.com/reconcile/reconcile/cmd/reconcile/internal/report"
	"github.com/reconcile/reconcile/reconcile"
)

// report writes the result of a pass in the chosen format.
func (a *app) report(r *reconcile.Result) error {
	return a.output(r, func(p *report.Printer) { p.Result(r) })
}
