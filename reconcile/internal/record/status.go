package record

import (
	"cmp"
	"maps"
	"slices"

	"github.com/reconcile/reconcile/reconcile/api"
	"github.com/reconcile/reconcile/state"
)

// Status reports on a data directory. It takes no lock.
func Status(dir state.Dir) (*api.Status, error) {
	// The note goes first, so that the state is never older than it.
	a := cmp.Or(loadAttempt(dir), blankAttempt())
	view, err := state.Read(dir)
	if err != nil {
		return nil, err
	}
	resends, err := dir.Resends()
	if err != nil {
		return nil, err
	}
	s := &api.Status{FormatVersion: api.FormatVersion, Target: a.Target, AppliedCommit: view.Commit, AttemptedCommit: a.Commit, AttemptedSubject: a.Subject,
		Outcome: a.Outcome, Since: a.Time, Suspended: dir.Suspended(), FinishOwed: view.Memory.FinishOwed, Diagnostics: a.Diagnostics, Waiting: a.Waiting}
	if view.Memory.Env != nil {
		s.Env = *view.Memory.Env
	}
	if a.Applied == view.Commit {
		s.AppliedSubject = a.AppliedSubject
	}
	if a.isHeld() && a.Outcome == api.Held {
		a.showHold(s, dir)
	}
	_, s.Steps = a.split(view)
	s.Losses = lossesOf(s.Steps, a.Losses)
	s.Packages = a.packages(view, s.Steps, resends.Keys)
	return s, nil
}

func (a *attempt) packages(view *state.View, toDo []api.Step, resends []string) []api.PackageStatus {
	packages := make(map[string]*api.PackageStatus, len(view.Packages))
	for key, r := range view.Packages {
		p := &api.PackageStatus{Package: key, State: state.Installed, Revision: r.Revision, InstalledRevision: r.Revision,
			Version: r.Version, Protected: r.Protected, Resend: r.Resend}
		if r.Pending != nil {
			p.State, p.Revision = state.Versioned, r.Pending.Revision
		}
		packages[key] = p
	}
	mark := func(keys []string, set func(*api.PackageStatus)) {
		for _, key := range keys {
			if p := packages[key]; p != nil {
				set(p)
			}
		}
	}
	mark(a.Drifted, func(p *api.PackageStatus) { p.Drifted = isStillDrifted(view, p.Package) })
	mark(resends, func(p *api.PackageStatus) { p.Resend = true })
	queue := func(key string, phase state.Phase) {
		if p := packages[key]; p == nil {
			packages[key] = &api.PackageStatus{Package: key, State: phase}
		} else if p.State == state.Installed {
			p.Next = phase
		}
	}
	for _, key := range a.Created {
		queue(key, state.Created)
	}
	for _, step := range toDo {
		switch {
		case !step.Action.Loads() || step.Action == api.Remove:
		case view.Packages[step.RenamedFrom] != nil:
			queue(step.RenamedFrom, state.Validated)
		default:
			queue(step.Package, state.Validated)
		}
	}
	list := make([]api.PackageStatus, 0, len(packages))
	for _, key := range slices.Sorted(maps.Keys(packages)) {
		list = append(list, *packages[key])
	}
	return list
}

// isStillDrifted reports whether no step has ended the drift that the last note tells of.
func isStillDrifted(view *state.View, key string) bool {
	r := view.Packages[key]
	isFromEarlierRelease := view.Memory.CopyVersion == 0 && r.Fingerprint != "" // which kept drift in the note alone
	return r.Foreign != "" || r.Stale != "" || isFromEarlierRelease
}
