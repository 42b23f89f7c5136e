package main

import (
	"os"
	"time"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/report"
	"github.com/reconcile/reconcile/reconcile"
)

// A screen lets a person at a terminal follow a pass. A failure to write there
// must not stop the pass, and shows again when the outcome is written.
type screen struct {
	// clear takes away the line that counts progress.
	clear     func()
	planShown bool
	stepBegan time.Time
}

// follow has the engine report to the terminal, if there is one.
func (a *app) follow(engine *reconcile.Engine) *screen {
	s := &screen{clear: func() {}}
	if isTerminal(os.Stderr) {
		progress := report.StartProgress(os.Stderr)
		engine.Progress, s.clear = progress.Update, progress.Stop
	}
	isText := a.format == "" || a.format == "text"
	if isText && isTerminal(os.Stdout) {
		engine.OnPlan, engine.OnStep = s.showPlan, s.showStep
	}
	return s
}

func (s *screen) showPlan(r *reconcile.Result) {
	s.clear()
	s.planShown = true
	_ = printTo(os.Stdout, func(p *report.Printer) { p.Applying(r) })
}

func (s *screen) showStep(step reconcile.StepReport) {
	if step.Ended {
		_ = printTo(os.Stdout, func(p *report.Printer) { p.StepEnded(step, time.Since(s.stepBegan)) })
		return
	}
	s.stepBegan = time.Now()
	_ = printTo(os.Stdout, func(p *report.Printer) { p.StepBegan(step) })
}
