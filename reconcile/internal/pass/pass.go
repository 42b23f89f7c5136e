// Package pass has the stages of a pass. Each takes what the earlier ones left,
// and hands it to the package that does the work.
package pass

import (
	"cmp"
	"context"
	"slices"

	"github.com/reconcile/reconcile/reconcile/api"
	"github.com/reconcile/reconcile/reconcile/internal/apply"
	"github.com/reconcile/reconcile/reconcile/internal/desired"
	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/export"
	"github.com/reconcile/reconcile/reconcile/internal/guard"
	"github.com/reconcile/reconcile/reconcile/internal/loaded"
	"github.com/reconcile/reconcile/reconcile/internal/plan"
	"github.com/reconcile/reconcile/reconcile/internal/platform"
	"github.com/reconcile/reconcile/reconcile/internal/record"
	"github.com/reconcile/reconcile/state"
)

// Settings are those of the engine.
type Settings struct {
	Resolver *desired.Resolver
	Recorder *record.Recorder
	Options  desired.Options
	Guard    guard.Settings
	Target   api.Target
	// Loader and Check are nil if there are none.
	Loader          *apply.Loader
	Check           func(key, format string) error
	Export          export.Loader
	Unlike          Unlike
	KeepGoing, Heal bool
	Progress        func(done, total int)
	OnPlan          func(*Pass)
	OnStep          func(api.StepReport)
}

// A Pass is one run of the stages over a source.
type Pass struct {
	// Pass is what is reported and recorded.
	record.Pass
	// Desired is nil until the source has been resolved.
	Desired *desired.Set

	settings Settings
	source   api.Source
	// over is set once a stage has decided the outcome.
	over bool
	// faults are those of the pass, as opposed to the source's own.
	faults diag.List

	store    *state.Store // nil in a dry run
	drift    func() (*state.Drift, error)
	approval state.Grant
	resends  state.Resends
	// platform is the last list, seen what the first one showed, and drifted what differs now.
	platform platform.List
	seen     platform.Comparison
	drifted  []platform.Drift
	// occupied are the keys of other people's packages that a blank list may hide.
	occupied []string
	from     *loaded.Set
	plan     *plan.Plan
	facts    *guard.Plan
	// partial is set if the plan leaves some of the commit to be applied.
	partial bool
	// applied is set once the steps have been handed to package apply.
	applied bool
}

// A Stage does one part of a pass. An error fails the pass.
type Stage func(context.Context) error

// New starts a pass.
func New(src api.Source, s Settings) *Pass {
	p := &Pass{settings: s, source: src}
	p.Pass = record.Pass{Target: s.Target, Commit: src.Commit(), Outcome: api.Planned,
		Steps: []api.Step{}, Losses: []api.Loss{}, Waiting: []api.Waiting{}, Diagnostics: []api.Diagnostic{}}
	p.Path = cmp.Or(src.Prefix(), p.Path)
	if commit, ok := src.(interface {
		Subject() string
		Author() string
	}); ok {
		p.Subject, p.Author = commit.Subject(), commit.Author()
	}
	return p
}

// Run runs stages until one ends the pass, and then fills in the diagnostics.
func (p *Pass) Run(ctx context.Context, stages ...Stage) {
	for _, stage := range stages {
		if err := stage(ctx); err != nil {
			p.faults.Add(diag.PassFailed, diag.Place{}, "%s", err)
			p.end(api.Failed)
		}
		if p.over {
			break
		}
	}
	if p.drift != nil {
		_, _ = p.drift() // It runs beside the stages, and must not outlast them.
	}
	if err := p.keepList(); err != nil {
		p.faults.Add(diag.PassFailed, diag.Place{}, "%s", err)
		p.end(api.Failed)
	}
	if wasJudged := p.facts != nil; !wasJudged || p.applied || p.Outcome == api.Held {
		p.warnOfDrift()
	}
	if p.Outcome == api.Planned && len(p.Steps) == 0 {
		p.Outcome = api.Unchanged
	}
	p.Diagnostics = append(p.Diagnostics, p.diagnostics()...)
}

func (p *Pass) end(outcome api.Outcome) { p.Outcome, p.over = outcome, true }

// diagnostics has those that concern the source in the order of its files, and
// then those that tell how the pass ended.
func (p *Pass) diagnostics() []api.Diagnostic {
	d := cmp.Or(p.Desired, new(desired.Set))
	var strictness diag.Strictness
	if p.Desired != nil {
		strictness = d.Policy.Strictness
	}
	tellsEnd := func(f diag.Diagnostic) bool {
		return slices.Contains([]diag.Code{diag.PassFailed, diag.LoaderFailed, diag.NotOnPlatform, diag.PlatformUnreadable, diag.Suspended}, f.Code)
	}
	faults := slices.Concat(d.Faults, slices.DeleteFunc(slices.Clone(p.faults), tellsEnd)).Settle(strictness)
	for _, f := range p.faults {
		if tellsEnd(f) {
			faults = append(faults, diag.List{f}.Settle(strictness)...)
		}
	}
	return d.Publish(faults)
}

// Interrupted reports whether the pass was stopped before it had a plan, which
// tells nothing of the commit.
func (p *Pass) Interrupted(ctx context.Context) bool {
	return p.Outcome == api.Failed && ctx.Err() != nil && p.Plan == ""
}
