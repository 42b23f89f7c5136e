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
}

// An Event is one entry of the history: a pass that did or found something new.
type Event struct {
	Time    time.Time `json:"time"`
	Commit  string    `json:"commit"`
	Outcome Outcome   `json:"outcome"`
	// Steps and Diagnostics are the first few, without detail.
	Steps       []Step       `json:"steps"`
	StepCount   int          `json:"stepCount"`
	Completed   int          `json:"completed"`
	Diagnostics []Diagnostic `json:"diagnostics"`
}
