package reconcile

import (
	"github.com/reconcile/reconcile/reconcile/internal/record"
	"github.com/reconcile/reconcile/state"
)

// These functions take no lock on the data directory, so they work beside a daemon.

// ReadStatus reports on a data directory.
func ReadStatus(dir state.Dir) (*Status, error) { return record.Status(dir) }

// ReadHistory returns at most limit events, newest first; all if limit is 0.
func ReadHistory(dir state.Dir, limit int) ([]Event, error) {
	trail, err := ReadTrail(dir, "", limit)
	events := []Event{}
	for _, entry := range trail {
		if entry.Event != nil {
			events = append(events, *entry.Event)
		}
	}
	return events, err
}

// ReadTrail is [ReadHistory] with the acts of operators among the events. Unless
// key is "", it has only what is about that package and its patches.
func ReadTrail(dir state.Dir, key string, limit int) ([]Entry, error) {
	return record.Trail(dir, key, limit)
}

// RecordAct notes, for [ReadTrail], what an operator has just done. It sets the time.
func RecordAct(dir state.Dir, act Act) error { return record.AddAct(dir, act) }

var (
	// ErrNothingHeld means that there is no plan to approve.
	ErrNothingHeld = record.ErrNothingHeld
	// ErrOtherPlan means that the plan that is held is not the one that was named.
	ErrOtherPlan = record.ErrOtherPlan
)

// Approve is [ApprovePlan] for whichever plan is held.
func Approve(dir state.Dir) ([]Step, error) { return ApprovePlan(dir, "", "") }

// ApprovePlan lets the plan that the last pass held go past the guards, until it has
// finished, and returns its steps. name is the plan's ID or its commit, whole or
// cut short. Any other plan, and any hold that arises later, is guarded as before.
// The next pass does the work. by names the operator, for the audit trail.
func ApprovePlan(dir state.Dir, name, by string) ([]Step, error) {
	return record.Approve(dir, name, by)
}

// Resend has the next pass send packages to the loader again, with the patches
// above them: those that keys name, or with none every one. It returns the keys.
func Resend(dir state.Dir, keys []string, by string) ([]string, error) {
	return record.Resend(dir, keys, by)
}
