package pass

import (
	"context"
	"maps"
	"slices"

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
		p.Drifted, _, err = p.lastFindings() // The pass has learnt nothing new.
		return err
	}
	p.seen = baseline.Compare(maps.All(p.Before.Packages), p.Before.Memory, p.platform)
	if p.seen.Vanished && !p.settings.Heal {
		err = p.recallLastList()
	}
	p.setDrifted(p.seen.Drifted)
	return err
}

// recallLastList stands in for a list from which all our packages have vanished.
func (p *Pass) recallLastList() error {
	drifted, occupied, err := p.lastFindings() // An earlier release kept these nowhere else.
	p.occupied = slices.Concat(p.Before.Memory.Others, occupied)
	for _, key := range drifted {
		if r := p.Before.Packages[key]; r != nil && r.Foreign == "" && r.Stale == "" {
			p.seen.Drifted = append(p.seen.Drifted, platform.Drift{Package: key, Foreign: "unknown"})
		}
	}
	return err
}

// lastFindings returns the packages that the last pass left drifted, and the new keys that it
// found on the platform.
func (p *Pass) lastFindings() (drifted, occupied []string, _ error) {
	last, err := record.Status(p.Before.Dir)
	if err != nil {
		return nil, nil, err
	}
	for _, pkg := range last.Packages {
		if pkg.Drifted {
			drifted = append(drifted, pkg.Package)
		}
	}
	for _, d := range last.Diagnostics {
		if d.Code == string(diag.AlreadyOnPlatform) {
			occupied = append(occupied, d.Package)
		}
	}
	return drifted, occupied, nil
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
	if p.store == nil || p.applied || p.platform == nil {
		return nil
	}
	others := p.Before.Memory.Others
	if canVanish := len(p.Before.Packages) > 0; canVanish && !p.seen.Vanished {
		others = baseline.Others(maps.All(p.Before.Packages), p.platform)
	}
	if len(p.seen.Changed) == 0 && slices.Equal(others, p.Before.Memory.Others) {
		return nil
	}
	tx, err := p.store.Begin(p.Before)
	if err != nil {
		return err
	}
	baseline.Keep(tx, p.seen)
	baseline.KeepOthers(tx, others)
	return tx.Save()
}
