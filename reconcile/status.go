package reconcile

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"github.com/reconcile/reconcile/reconcile/internal/api"
	"github.com/reconcile/reconcile/state"
)

// ReadStatus reports on a data directory. It takes no lock.
func ReadStatus(dir state.Dir) (*Status, error) {
	// The note goes first, so that the state is never older than it.
	a := loadAttempt(dir)
	if a == nil {
		a = blankAttempt()
	}
	view, err := state.Read(dir)
	if err != nil {
		return nil, err
	}
	s := &Status{FormatVersion: api.FormatVersion, AppliedCommit: view.Commit, AttemptedCommit: a.Commit, Outcome: a.Outcome, Since: a.Time,
		Suspended: dir.Suspended(), Diagnostics: a.Diagnostics, Waiting: a.Waiting, Steps: a.stillToDo(view), Packages: []PackageStatus{}}
	packages := make(map[string]PackageStatus, len(view.Packages))
	for key, r := range view.Packages {
		p := PackageStatus{Package: key, State: state.Installed, Revision: r.Revision, InstalledRevision: r.Revision, Version: r.Version, Protected: r.Protected}
		if r.Pending != nil {
			p.State, p.Revision = state.Versioned, r.Pending.Revision
		}
		packages[key] = p
	}
	queue := func(key string, phase state.Phase) {
		if p, ok := packages[key]; !ok {
			packages[key] = PackageStatus{Package: key, State: phase}
		} else if p.State == state.Installed {
			p.Next = phase
			packages[key] = p
		}
	}
	for _, key := range a.Created {
		queue(key, state.Created)
	}
	for _, step := range s.Steps {
		if step.Action == Install || step.Action == Update || step.Action == Reapply {
			queue(cmp.Or(step.RenamedFrom, step.Package), state.Validated)
		}
	}
	for _, key := range slices.Sorted(maps.Keys(packages)) {
		s.Packages = append(s.Packages, packages[key])
	}
	return s, nil
}

func appendHistory(store *state.Store, at time.Time, r *Result) error {
	const mostSteps, mostErrors = 50, 10
	event := Event{Time: at, Commit: r.Commit, Outcome: r.Outcome, StepCount: len(r.Steps), Completed: r.Completed}
	for _, s := range r.Steps[:min(len(r.Steps), mostSteps)] {
		s.Assets = nil
		event.Steps = append(event.Steps, s)
	}
	for _, d := range r.Diagnostics {
		if d.Excerpt = nil; d.Severity == SeverityError && len(event.Diagnostics) < mostErrors {
			event.Diagnostics = append(event.Diagnostics, d)
		}
	}
	data, err := encodeNote(event)
	if err != nil {
		return err
	}
	return store.AppendHistory(data)
}

// ReadHistory returns at most limit events, newest first; all if limit is 0. It
// takes no lock.
func ReadHistory(dir state.Dir, limit int) ([]Event, error) {
	lines, err := dir.History()
	events := []Event{}
	for _, line := range slices.Backward(lines) {
		var event Event
		if decodeNote(line, &event) == nil {
			if events = append(events, event); len(events) == limit {
				break
			}
		}
	}
	return events, err
}
