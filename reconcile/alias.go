package reconcile

import "github.com/reconcile/reconcile/reconcile/api"

// What a pass reads, and what it gives to a loader.

type (
	// Source is [api.Source].
	Source = api.Source
	// Call is [api.Call].
	Call = api.Call
	// PlatformPackage is [api.PlatformPackage].
	PlatformPackage = api.PlatformPackage
	// StepReport is [api.StepReport].
	StepReport = api.StepReport
	// Export is [api.Export].
	Export = api.Export
)

// ErrMayStillRun is [api.ErrMayStillRun].
var ErrMayStillRun = api.ErrMayStillRun

// What a pass reports.

type (
	// Outcome is [api.Outcome].
	Outcome = api.Outcome
	// Action is [api.Action].
	Action = api.Action
	// Step is [api.Step].
	Step = api.Step
	// NameChange is [api.NameChange].
	NameChange = api.NameChange
	// Loss is [api.Loss].
	Loss = api.Loss
	// Change is [api.Change].
	Change = api.Change
	// AssetChange is [api.AssetChange].
	AssetChange = api.AssetChange
	// PropertyChange is [api.PropertyChange].
	PropertyChange = api.PropertyChange
	// Waiting is [api.Waiting].
	Waiting = api.Waiting
	// Severity is [api.Severity].
	Severity = api.Severity
	// Diagnostic is [api.Diagnostic].
	Diagnostic = api.Diagnostic
	// Excerpt is [api.Excerpt].
	Excerpt = api.Excerpt
	// MissingDependency is [api.MissingDependency].
	MissingDependency = api.MissingDependency
	// IncompatibleDependency is [api.IncompatibleDependency].
	IncompatibleDependency = api.IncompatibleDependency
)

// What explains a source.

type (
	// Graph is [api.Graph].
	Graph = api.Graph
	// Package is [api.Package].
	Package = api.Package
	// Edge is [api.Edge].
	Edge = api.Edge
	// Explanation is [api.Explanation].
	Explanation = api.Explanation
	// Place is [api.Place].
	Place = api.Place
	// Origin is [api.Origin].
	Origin = api.Origin
)

// What a data directory tells.

type (
	// Status is [api.Status].
	Status = api.Status
	// Target is [api.Target].
	Target = api.Target
	// PackageStatus is [api.PackageStatus].
	PackageStatus = api.PackageStatus
	// Event is [api.Event].
	Event = api.Event
	// Act is [api.Act].
	Act = api.Act
	// Entry is [api.Entry].
	Entry = api.Entry
)

// The outcomes of a pass.
const (
	Planned   = api.Planned
	Applied   = api.Applied
	Unchanged = api.Unchanged
	Held      = api.Held
	Invalid   = api.Invalid
	Failed    = api.Failed
)

// The actions of a step.
const (
	Install = api.Install
	Update  = api.Update
	Reapply = api.Reapply
	Repair  = api.Repair
	Remove  = api.Remove
	Forget  = api.Forget
	Adopt   = api.Adopt
)

// The changes to an asset.
const (
	AssetAdded    = api.AssetAdded
	AssetUpdated  = api.AssetUpdated
	AssetReplaced = api.AssetReplaced
	AssetDeleted  = api.AssetDeleted
)

// The severities of a diagnostic.
const (
	SeverityError   = api.SeverityError
	SeverityWarning = api.SeverityWarning
)
