package pass

import (
	"context"
	"fmt"
	"slices"
	"sync"

	"github.com/reconcile/reconcile/reconcile/api"
	"github.com/reconcile/reconcile/reconcile/internal/baseline"
	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/loaded"
	"github.com/reconcile/reconcile/reconcile/internal/record"
	"github.com/reconcile/reconcile/state"
)

// ReadDir reads a data directory without locking it.
func (p *Pass) ReadDir(dir state.Dir) Stage {
	return func(context.Context) error {
		view, err := state.Read(dir)
		if err != nil {
			return err
		}
		return p.read(view, func() (*state.Drift, error) {
			if !view.HasTree() {
				return nil, nil
			}
			drift, err := view.Drift()
			return &drift, err
		})
	}
}

// ReadStore reads a data directory that is locked.
func (p *Pass) ReadStore(store *state.Store) Stage {
	return func(context.Context) error {
		view, err := store.View()
		if err != nil {
			return err
		}
		p.store = store
		return p.read(view, func() (*state.Drift, error) {
			drift, err := store.Drift(view)
			return &drift, err
		})
	}
}

// read starts to check the installed tree, which goes on beside the next stages.
func (p *Pass) read(view *state.View, checkDrift func() (*state.Drift, error)) (err error) {
	p.Before, p.drift = view, sync.OnceValues(checkDrift)
	p.settings.Options.Edition = view.Memory.Edition
	go p.drift() //nolint:errcheck // whoever needs the result waits for it
	if view.TornJournal() {
		p.faults.Add(diag.TornJournal, diag.Place{}, "the journal in %s ends in a line that was cut short", view.Dir).
			Fix("there is nothing to do: the line is dropped, and at most the step that it was about runs again")
	}
	if p.approval, err = view.Dir.Granted(); err != nil {
		return err
	}
	p.resends, err = view.Dir.Resends()
	return err
}

// AwaitCheckout holds a pass on a checkout that is part of the way through
// history: it shows commits that nobody meant to apply.
func (p *Pass) AwaitCheckout(context.Context) error {
	checkout, ok := p.source.(interface{ Unfinished() string })
	if !ok || checkout.Unfinished() == "" {
		return nil
	}
	fault := p.faults.Add(diag.CheckoutBusy, diag.Place{}, "the checkout is in the middle of a %s, and a pass waits until that is over", checkout.Unfinished()).
		Fix("finish or abort it, or give a branch as --ref")
	if p.store == nil {
		fault.Severity = diag.Warning
	} else {
		p.end(api.Held)
	}
	return nil
}

// Recall ends a pass that the note of an earlier one shows to have nothing to do.
func (p *Pass) Recall(context.Context) error {
	noted := record.RecallSettled(p.Before.Dir, p.settledKey(p.Before))
	if noted == nil || p.approval.Plan != "" || len(p.resends.Keys) > 0 || len(p.seen.Changed) > 0 {
		return nil
	}
	if drift, err := p.drift(); err == nil && drift != nil && len(drift.Altered)+len(drift.Strays)+len(drift.LostCopies) == 0 {
		p.Waiting, p.Diagnostics = noted.Waiting, noted.Diagnostics
		p.end(api.Unchanged)
	}
	return nil
}

func (p *Pass) settledKey(view *state.View) string {
	o := p.settings.Options
	return record.SettledKey(p.source, view, p.platform, fmt.Sprintf("%q %q %q %t", o.Env, o.Provided, o.Ignore, p.settings.Loader != nil))
}

// Resolve works out what the source asks for.
func (p *Pass) Resolve(ctx context.Context) (err error) {
	if p.Desired, err = p.settings.Resolver.Resolve(ctx, p.source, p.settings.Options); err == nil {
		p.Waiting = p.Desired.Waiting()
	}
	return err
}

// LoadBaseline takes what was loaded from the data directory, and holds it against
// the platform's list.
func (p *Pass) LoadBaseline(context.Context) error {
	drift, err := p.drift()
	if err != nil {
		return err
	}
	p.from = baseline.Of(p.Before, drift)
	p.from.Observe(p.platform, p.seen)
	p.from.Occupied = p.occupied
	p.from.Resend(p.resends.Keys)
	if p.settings.Heal {
		p.from.Heal()
	}
	return nil
}

// ImagineBaseline takes what base would install as what was loaded.
func (p *Pass) ImagineBaseline(base api.Source) Stage {
	return func(ctx context.Context) error {
		before, err := p.settings.Resolver.Resolve(ctx, base, p.settings.Options)
		if err != nil {
			return err
		}
		p.from = loaded.Imagine(before)
		p.settings.Options.Edition = p.from.Memory.Edition
		if i := slices.IndexFunc(before.Faults, func(d diag.Diagnostic) bool { return d.Severity == diag.Error }); i >= 0 {
			p.faults.Add(diag.InvalidBase, diag.Place{}, "the base commit is itself invalid (%s: %s)", before.Faults[i].Code, before.Faults[i].Message).
				Fix("this plan starts from what could be read of it, so it may list too much, and the guards only warn")
		}
		return nil
	}
}
