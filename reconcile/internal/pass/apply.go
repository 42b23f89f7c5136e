package pass

import (
	"context"
	"slices"

	"github.com/reconcile/reconcile/reconcile/api"
	"github.com/reconcile/reconcile/reconcile/internal/apply"
	"github.com/reconcile/reconcile/reconcile/internal/guard"
	"github.com/reconcile/reconcile/reconcile/internal/loaded"
	"github.com/reconcile/reconcile/reconcile/internal/plan"
	"github.com/reconcile/reconcile/reconcile/internal/record"
	"github.com/reconcile/reconcile/reconcile/internal/resolve"
)

// Announce does what must precede the first step.
func (p *Pass) Announce(context.Context) error {
	// An approval does not outlive the start of another plan.
	if p.approval.Plan != "" && p.approval.Plan != p.plan.Destination() {
		if err := p.store.Dir.SetApproval(""); err != nil {
			return err
		}
	}
	if p.settings.Loader == nil || len(p.Steps) == 0 {
		return nil
	}
	announced := *p
	announced.Diagnostics = p.diagnostics()
	p.settings.OnPlan(&announced)
	return p.settings.Recorder.Announce(p.store, &announced.Pass)
}

// Apply carries out the steps.
func (p *Pass) Apply(ctx context.Context) error {
	job := p.job()
	job.Loader, job.Resends = p.settings.Loader, p.resends
	return p.carryOut(ctx, job)
}

// ApplyAdoption records the packages that are adopted. It leaves the loader, and
// any request to send a package again, to the next pass.
func (p *Pass) ApplyAdoption(ctx context.Context) error { return p.carryOut(ctx, p.job()) }

func (p *Pass) job() *apply.Job {
	drift, _ := p.drift() // LoadBaseline has seen any error
	job := &apply.Job{Plan: p.plan, Source: p.source, Store: p.store, View: p.Before, Strays: drift.Strays, Seen: p.seen, Partial: p.partial,
		KeepGoing: p.settings.KeepGoing, Progress: p.settings.Progress, Report: p.settings.OnStep}
	during, after := guard.Remember(p.facts, p.settings.Guard)
	job.Protects = during.Protects()
	job.During = func() loaded.Memory { return p.plan.Memory(during, false) }
	job.After = func() loaded.Memory { return p.plan.Memory(after, true) }
	return job
}

func (p *Pass) carryOut(ctx context.Context, job *apply.Job) error {
	outcome := apply.Run(ctx, job)
	p.faults, p.Finished, p.platform = append(p.faults, outcome.Faults...), outcome.Finished, outcome.Platform
	p.applied = true
	p.noteDone(outcome.Done)
	p.setDrifted(outcome.Drifted)
	switch {
	case len(outcome.Faults) > 0:
		p.end(api.Failed)
		return nil
	case outcome.Suspended:
		p.suspension()
		p.end(api.Held)
		return nil
	case len(p.Steps) > 0:
		p.Outcome = api.Applied
	}
	if p.partial {
		return nil
	}
	if err := p.store.Dir.SetApproval(""); err != nil {
		return err
	}
	view, err := p.store.View()
	if err != nil {
		return nil
	}
	// The note keeps only the source's own warnings.
	warnsOfPlatform := len(p.Drifted) > 0 || view.Memory.Unsent && p.settings.Loader != nil
	lacksPackage := slices.ContainsFunc(p.Desired.Order, func(n *resolve.Node) bool { return !p.platform.MayHave(n.Key) })
	if !warnsOfPlatform && !lacksPackage {
		record.Settled{Key: p.settledKey(view), Waiting: p.Waiting, Diagnostics: p.Desired.Diagnostics()}.Remember(p.store)
	}
	return nil
}

// noteDone puts the steps that are done first.
func (p *Pass) noteDone(done map[*plan.Step]bool) {
	var first, rest []*plan.Step
	for _, s := range p.plan.Steps {
		if done[s] {
			first = append(first, s)
		} else {
			rest = append(rest, s)
		}
	}
	p.Steps, p.Completed = plan.Public(slices.Concat(first, rest)), len(first)
}
