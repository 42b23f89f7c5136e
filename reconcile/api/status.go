package api

import (
	"time"

	"github.com/reconcile/reconcile/state"
)

// Status is what is installed, and how the last pass went. Its slices are never nil.
type Status struct {
	FormatVersion   int    `json:"formatVersion"`
	AppliedCommit   string `json:"appliedCommit"`
	AttemptedCommit string `json:"attemptedCommit"`
	// Outcome is "" before the first pass, and Planned from when a loader sets
	// to work until its pass ends or, after a kill, the next one starts.
	Outcome Outcome `json:"outcome"`
	// Since is when that outcome was first reached.
	Since       time.Time    `json:"since,omitzero"`
	Suspended   bool         `json:"suspended"`
	Diagnostics []Diagnostic `json:"diagnostics"`
	Waiting     []Waiting    `json:"waiting"`
	// Steps are those of the last plan that are still to do.
	Steps    []Step          `json:"steps"`
	Packages []PackageStatus `json:"packages"`

	Target
	// The subjects of the two commits, where they are known.
	AppliedSubject   string `json:"appliedSubject"`
	AttemptedSubject string `json:"attemptedSubject"`
	// Plan is the ID of the plan that a guard holds, or "", and Approve the
	// command that releases it.
	Plan    string `json:"plan"`
	Approve string `json:"approve"`
	// Losses are those of the steps that are still to do.
	Losses []Loss `json:"losses"`
	// FinishOwed is set until the loader's finish has succeeded.
	FinishOwed bool `json:"finishOwed"`
}

// A Target says what a data directory follows.
type Target struct {
	Env  string `json:"env"`
	Repo string `json:"repo"`
	Ref  string `json:"ref"`
	Path string `json:"path"`
}

// PackageStatus is where one package stands.
type PackageStatus struct {
	Package string      `json:"package"`
	State   state.Phase `json:"state"`
	// Revision is that of the version that State is about, or 0.
	Revision uint64 `json:"revision"`
	// InstalledRevision is that of the last version to be installed, or 0.
	InstalledRevision uint64 `json:"installedRevision"`
	// Next is the phase of a newer version that waits behind an installed one.
	Next      state.Phase `json:"next,omitempty"`
	Version   string      `json:"version,omitempty"`
	Protected bool        `json:"protected,omitzero"`
	// Drifted is set if the last pass found it changed on the platform.
	Drifted bool `json:"drifted,omitzero"`
	// Resend is set if the next pass is to load it again.
	Resend bool `json:"resend,omitzero"`
}

// An Event is one entry of the history: a pass that did or found something new.
type Event struct {
	Time    time.Time `json:"time"`
	Commit  string    `json:"commit"`
	Outcome Outcome   `json:"outcome"`
	// Subject and Author are the commit's.
	Subject string `json:"subject"`
	Author  string `json:"author"`
	// Plan is the ID of the plan, if it had steps or was held.
	Plan   string `json:"plan"`
	Losses []Loss `json:"losses"`
	// Finished is set if the loader's finish succeeded in this pass.
	Finished bool `json:"finished,omitzero"`
	// Steps are the first thousand, with their assets but no properties.
	// Diagnostics are the first few errors, and drift on the platform.
	Steps       []Step       `json:"steps"`
	StepCount   int          `json:"stepCount"`
	Completed   int          `json:"completed"`
	Diagnostics []Diagnostic `json:"diagnostics"`
}

// An Act is something that an operator did to a data directory.
type Act struct {
	Time time.Time `json:"time"`
	// Action is "approve", "adopt", "resend", "suspend" or "resume".
	Action string `json:"action"`
	// By is the operator's user name.
	By string `json:"by"`
	// Plan and Commit are those that were approved or adopted.
	Plan   string `json:"plan,omitempty"`
	Commit string `json:"commit,omitempty"`
	// Packages are those that it was about.
	Packages []string `json:"packages,omitempty"`
}

// An Entry is one item of the audit trail: either a pass or an act.
type Entry struct {
	Event *Event
	Act   *Act
}
