package reconcile

import "github.com/reconcile/reconcile/reconcile/api"

// Source and the types beside it are what a pass reads, and what it gives to a loader. Package [api] documents the fields.
type (
	Source          = api.Source
	Call            = api.Call
	PlatformPackage = api.PlatformPackage
	StepReport      = api.StepReport
)

// Outcome and the types beside it are what a pass reports. Package [api] documents the fields.
type (
	Outcome                = api.Outcome
	Action                 = api.Action
	Step                   = api.Step
	NameChange             = api.NameChange
	Loss                   = api.Loss
	Change                 = api.Change
	AssetChange            = api.AssetChange
	PropertyChange         = api.PropertyChange
	Waiting                = api.Waiting
	Severity               = api.Severity
	Diagnostic             = api.Diagnostic
	Excerpt                = api.Excerpt
	MissingDependency      = api.MissingDependency
	IncompatibleDependency = api.IncompatibleDependency
)

// Graph and the types beside it are what explains a source. Package [api] documents the fields.
type (
	Graph       = api.Graph
	Package     = api.Package
	Edge        = api.Edge
	Explanation = api.Explanation
	Place       = api.Place
	Origin      = api.Origin
)

// Status and the types beside it are what a data directory tells. Package [api] documents the fields.
type (
	Status        = api.Status
	Target        = api.Target
	PackageStatus = api.PackageStatus
	Event         = api.Event
	Act           = api.Act
	Entry         = api.Entry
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
