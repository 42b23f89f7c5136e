package web

import (
	"time"

	"github.com/reconcile/reconcile/reconcile"
	"github.com/reconcile/reconcile/state"
)

// A standing is how the last pass left things.
type standing struct {
	outcome            reconcile.Outcome
	applied, attempted string
	success            time.Time
	finishOwed         bool

	// Counts of packages. drifted are those that were changed on the platform.
	installed, waiting, drifted, resends int
	// Counts of what the plan has left to do.
	steps, repairs, losses int
}

// recall reads how things stood before this process. What cannot be read is left
// at zero: the first pass will report the fault.
func recall(dir state.Dir) standing {
	s := standing{success: lastSuccess(dir)}
	status, err := reconcile.ReadStatus(dir)
	if err != nil {
		return s
	}
	s.outcome, s.applied, s.attempted = status.Outcome, status.AppliedCommit, status.AttemptedCommit
	s.waiting, s.finishOwed = len(status.Waiting), status.FinishOwed
	s.noteRemaining(status.Steps, status.Losses)
	for _, p := range status.Packages {
		s.installed += oneIf(p.InstalledRevision > 0)
		s.drifted += oneIf(p.Drifted)
		s.resends += oneIf(p.Resend)
	}
	return s
}

func lastSuccess(dir state.Dir) time.Time {
	history, _ := reconcile.ReadHistory(dir, 0)
	for _, event := range history {
		if succeeded(event.Outcome) {
			return event.Time
		}
	}
	return time.Time{}
}

func (s *standing) noteResult(r *reconcile.Result) {
	s.outcome, s.attempted, s.waiting = r.Outcome, r.Commit, len(r.Waiting)
	s.noteRemaining(r.Steps[r.Completed:], r.Losses)
	if succeeded(r.Outcome) {
		s.success = time.Now()
	}
	// A pass that could not read the commit or the platform has not seen the drift end.
	compared := succeeded(r.Outcome) || r.Desired() != nil
	if compared {
		s.drifted = len(r.Drifted)
	}
}

func (s *standing) noteRemaining(steps []reconcile.Step, losses []reconcile.Loss) {
	s.steps, s.repairs, s.losses = len(steps), countRepairs(steps), 0
	remains := make(map[string]bool, len(steps))
	for _, step := range steps {
		remains[step.Package] = true
	}
	for _, loss := range losses {
		s.losses += oneIf(remains[loss.Step])
	}
}

// noteState counts what is installed. requested are the keys that resend has named,
// and that no pass has taken into the state yet.
func (s *standing) noteState(now *state.State, requested []string) {
	s.applied, s.finishOwed = now.Commit, now.Memory.FinishOwed
	isRequested := make(map[string]bool, len(requested))
	for _, key := range requested {
		isRequested[key] = true
	}
	s.installed, s.resends = 0, 0
	for key, record := range now.Packages {
		s.installed += oneIf(record.Revision > 0)
		s.resends += oneIf(record.Resend || isRequested[key])
	}
}

func succeeded(o reconcile.Outcome) bool { return o == reconcile.Applied || o == reconcile.Unchanged }

func countRepairs(steps []reconcile.Step) (n int) {
	for _, step := range steps {
		n += oneIf(step.Action == reconcile.Repair)
	}
	return n
}

func oneIf(b bool) int {
	if b {
		return 1
	}
	return 0
}
