package api

import (
	"time"

	"github.com/reconcile/reconcile/state"
)

// Status mirrors reconcile.Status.
type Status struct {
	FormatVersion   int             `json:"formatVersion"`
	AppliedCommit   string          `json:"appliedCommit"`
	AttemptedCommit string          `json:"attemptedCommit"`
	Outcome         Outcome         `json:"outcome"`
	Since           time.Time       `json:"since,omitzero"`
	Suspended       bool            `json:"suspended"`
	Diagnostics     []Diagnostic    `json:"diagnostics"`
	Waiting         []Waiting       `json:"waiting"`
	Steps           []Step          `json:"steps"`
	Packages        []PackageStatus `json:"packages"`

	Target
	AppliedSubject   string `json:"appliedSubject"`
	AttemptedSubject string `json:"attemptedSubject"`
	Plan             string `json:"plan"`
	Approve          string `json:"approve"`
	Losses           []Loss `json:"losses"`
	FinishOwed       bool   `json:"finishOwed"`
}

// Target mirrors reconcile.Target.
type Target struct {
	Env  string `json:"env"`
	Repo string `json:"repo"`
	Ref  string `json:"ref"`
	Path string `json:"path"`
}

// PackageStatus mirrors reconcile.PackageStatus.
type PackageStatus struct {
	Package           string      `json:"package"`
	State             state.Phase `json:"state"`
	Revision          uint64      `json:"revision"`
	InstalledRevision uint64      `json:"installedRevision"`
	Next              state.Phase `json:"next,omitempty"`
	Version           string      `json:"version,omitempty"`
	Protected         bool        `json:"protected,omitzero"`
	Drifted           bool        `json:"drifted,omitzero"`
	Resend            bool        `json:"resend,omitzero"`
}

// Event mirrors reconcile.Event.
type Event struct {
	Time        time.Time    `json:"time"`
	Commit      string       `json:"commit"`
	Outcome     Outcome      `json:"outcome"`
	Subject     string       `json:"subject"`
	Author      string       `json:"author"`
	Plan        string       `json:"plan"`
	Losses      []Loss       `json:"losses"`
	Finished    bool         `json:"finished,omitzero"`
	Steps       []Step       `json:"steps"`
	StepCount   int          `json:"stepCount"`
	Completed   int          `json:"completed"`
	Diagnostics []Diagnostic `json:"diagnostics"`
}

// Act mirrors reconcile.Act.
type Act struct {
	Time     time.Time `json:"time"`
	Action   string    `json:"action"`
	By       string    `json:"by"`
	Plan     string    `json:"plan,omitempty"`
	Commit   string    `json:"commit,omitempty"`
	Packages []string  `json:"packages,omitempty"`
}

// Entry mirrors reconcile.Entry.
type Entry struct {
	Event *Event
	Act   *Act
}
