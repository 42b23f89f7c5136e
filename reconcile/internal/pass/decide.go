package pass

import (
	"context"

	"github.com/reconcile/reconcile/reconcile/api"
	"github.com/reconcile/reconcile/reconcile/internal/baseline"
	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/guard"
	"github.com/reconcile/reconcile/reconcile/internal/match"
	"github.com/reconcile/reconcile/reconcile/internal/plan"
	"github.com/reconcile/reconcile/reconcile/internal/slip"
	"github.com/reconcile/reconcile/state"
)

// MakePlan works out the steps, unless the commit is invalid.
func (p *Pass) MakePlan(ctx context.Context) (err error) {
	matched := match.New(p.Desired, p.from)
	if required := matched.Required(); len(required) > 0 {
		p.settings.Options.Required = required
		if err := p.Resolve(ctx); err != nil {
			return err
		}
		matched = match.New(p.Desired, p.from)
	}
	if slipped := p.note(slip.Find(matched)); slipped || !p.Desired.Valid() {
		p.Created = p.created()
		p.end(api.Invalid)
		return nil
	}
	p.plan, err = plan.Build(ctx, matched)
	return err
}

// note adds faults that come of comparing with the baseline, and reports whether
// they stop the pass. A doubtful baseline may be mistaken, so its faults only warn.
func (p *Pass) note(found diag.List) (stops bool) {
	found = found.Settle(p.Desired.Policy.Strictness)
	for i := range found {
		if p.from.Doubtful && found[i].Code != diag.NoPackages {
			found[i].Severity = diag.Warning
		}
	}
	p.faults = append(p.faults, found...)
	return found.HasErrors()
}

func (p *Pass) created() (keys []string) {
	for _, n := range p.Desired.Order {
		if old := p.from.Packages[n.Key]; old == nil || old.Digest != n.Pkg.Digest {
			keys = append(keys, n.Key)
		}
	}
	return keys
}

// Adopt turns the plan into one that takes packages over as they are.
func (p *Pass) Adopt(keys []string) Stage {
	return func(context.Context) error {
		left, err := p.plan.Adopt(keys)
		p.partial = left > 0 || len(p.resends.Keys) > 0
		return err
	}
}

// Judge applies the guards.
func (p *Pass) Judge(context.Context) error {
	if p.note(p.plan.Warnings) { // [rules] has made an error of one
		p.end(api.Invalid)
		return nil
	}
	p.facts = p.plan.Facts()
	verdict := guard.Judge(p.facts, p.settings.Guard, baseline.Approval(p.approval))
	p.Steps, p.Losses, p.Plan = plan.Public(p.plan.Steps), verdict.Losses, verdict.ID
	p.faults = append(p.faults, verdict.Faults...)
	if verdict.Needs != nil {
		p.Needs = state.Grant(*verdict.Needs)
	}
	if verdict.Faults.HasErrors() {
		p.Approve = p.settings.Guard.Advice.Approve(verdict.ID)
		p.end(api.Held)
	}
	return nil
}

// CheckSteps fails a pass, before its first step, that the platform or the loader
// would refuse part of the way.
func (p *Pass) CheckSteps(context.Context) error {
	var faults diag.List
	for _, s := range p.plan.Steps {
		if !s.Action.Loads() {
			continue
		}
		if s.Node != nil {
			faults = append(faults, p.plan.Unmet(s.Node)...)
		}
		if p.settings.Check == nil {
			continue
		}
		if err := p.settings.Check(s.Package, p.formatOf(s)); err != nil {
			faults.Add(diag.LoaderFailed, p.plan.PlaceOf(s), "cannot %s %s: %v", s.Action, s.Package, err).
				Fix("no step was taken; list the package under skip or exclude in reconcile.toml, or use another loader")
		}
	}
	if len(faults) > 0 {
		p.faults, p.Steps = append(p.faults, faults...), plan.Public(p.plan.Steps)
		p.end(api.Failed)
	}
	return nil
}

func (p *Pass) formatOf(s *plan.Step) string {
	if s.Node != nil {
		return s.Node.Pkg.Format
	}
	if was := p.plan.Removes(s); was != nil {
		return was.Pkg.Format
	}
	return ""
}

// AwaitResume ends a pass while applying is suspended. A dry run only warns.
func (p *Pass) AwaitResume(context.Context) error {
	switch {
	case !p.Before.Dir.Suspended():
	case len(p.Steps) == 0:
		p.end(api.Unchanged)
	case p.store == nil:
		p.suspension().Severity = diag.Warning
	default:
		p.suspension()
		p.end(api.Held)
	}
	return nil
}

func (p *Pass) suspension() *diag.Diagnostic {
	return p.faults.Add(diag.Suspended, diag.Place{}, "applying is suspended").Fix("run `reconcile resume` on this data directory")
}
