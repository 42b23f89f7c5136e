package pass

import (
	"context"
	"maps"

	"github.com/reconcile/reconcile/reconcile/api"
	"github.com/reconcile/reconcile/reconcile/internal/baseline"
	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/platform"
	"github.com/reconcile/reconcile/reconcile/internal/record"
)

// AskPlatform lists the platform's packages, if the loader can, and compares the list
// with the one before.
func (p *Pass) AskPlatform(ctx context.Context) error {
	loader := p.settings.Loader
	if loader == nil || loader.List == nil {
		return nil
	}
	var err error
	if p.platform, err = loader.List(ctx); err != nil {
		p.faults.Add(diag.PlatformUnreadable, diag.Place{}, "cannot list the platform's packages: %v", err).
			Fix("nothing was changed; check the loader's settings, and that the platform is up")
		p.end(api.Failed)
		return nil
	}
	p.seen = baseline.Compare(maps.All(p.Before.Packages), p.Before.Memory, p.platform)
	if p.seen.Vanished && !p.settings.Heal {
		err = p.recallLastList()
	}
	p.setDrifted(p.seen.Drifted)
	return err
}

// recallLastList stands in for a list from which all our packages have vanished. The last
// pass knows what the records do not: the new keys that other people's packages had, and the
// drift that an earlier release found.
func (p *Pass) recallLastList() error {
	last, err := record.Status(p.Before.Dir)
	if err != nil {
		return err
	}
	for _, d := range last.Diagnostics {
		if d.Code == string(diag.AlreadyOnPlatform) {
			p.occupied = append(p.occupied, d.Package)
		}
	}
	for _, pkg := range last.Packages {
		if r := p.Before.Packages[pkg.Package]; pkg.Drifted && r != nil && r.Foreign == "" && r.Stale == "" {
			p.seen.Drifted = append(p.seen.Drifted, platform.Drift{Package: pkg.Package, Foreign: "unknown"})
		}
	}
	return nil
}

func (p *Pass) setDrifted(drifted []platform.Drift) {
	p.drifted, p.Drifted = drifted, nil
	for _, d := range drifted {
		p.Drifted = append(p.Drifted, d.Package)
	}
}

// warnOfDrift reports the drift that the guards have not.
func (p *Pass) warnOfDrift() {
	reported := map[string]bool{}
	for _, fault := range p.faults {
		reported[fault.Package] = reported[fault.Package] || fault.Code == diag.PlatformDrift
	}
	sent := map[string]bool{}
	for i, s := range p.Steps {
		sent[s.Package] = i < p.Completed && s.Action.Loads()
		reported[s.Package] = reported[s.Package] || s.Action == api.Adopt // The commit has that change.
	}
	for _, d := range p.drifted {
		if reported[d.Package] {
			continue
		}
		warning := p.settings.Guard.Advice.DriftWarning(d)
		if sent[d.Package] && d.Foreign != "" {
			warning.Message += ", and sending it again has not undone that"
			warning.Hint = "read the platform's log; " + warning.Hint
		}
		p.faults = append(p.faults, warning)
	}
}

// keepList records what the list has shown, in a real pass that takes no step.
func (p *Pass) keepList() error {
	if p.store == nil || p.applied || len(p.seen.Changed) == 0 {
		return nil
	}
	tx, err := p.store.Begin(p.Before)
	if err != nil {
		return err
	}
	baseline.Keep(tx, p.seen)
	return tx.Save()
}
