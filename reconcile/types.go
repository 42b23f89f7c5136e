package reconcile

import "github.com/reconcile/reconcile/reconcile/internal/api"

// What a pass exchanges with its surroundings.
type (
	// A Source is a folder of package files that does not change while it is in
	// use. *gitsource.Snapshot is one. It must fail rather than leave a file out:
	// an absent file is a removal.
	Source = api.Source
	// A Call asks a [Loader] to carry out one step.
	Call = api.Call
	// A StepReport tells that a loader's step has begun or ended.
	StepReport = api.StepReport
	// A PlatformPackage is a package as the platform has it.
	PlatformPackage = api.PlatformPackage
)

// The parts of a [Result].
type (
	// Outcome is how a pass ended.
	Outcome = api.Outcome
	// A Step is one action on one package.
	Step = api.Step
	// Action is what a step does.
	Action = api.Action
	// An AssetChange is one asset that a step makes different.
	AssetChange = api.AssetChange
	// Change is what happens to an asset.
	Change = api.Change
	// A PropertyChange is one difference within an asset.
	PropertyChange = api.PropertyChange
	// A NameChange is a file or a dependency that a step makes different.
	NameChange = api.NameChange
	// A Loss is a step's effect on data that people have stored.
	Loss = api.Loss
	// Waiting is an autoInstall package with the dependencies that it lacks.
	Waiting = api.Waiting
	// A Diagnostic is one fault, with the way out. Its text may quote package
	// files, so escape it for wherever it is shown.
	Diagnostic = api.Diagnostic
	// Severity says whether a diagnostic stops the pass.
	Severity = api.Severity
	// An Excerpt is the line that a diagnostic points at, in three pieces.
	Excerpt = api.Excerpt
	// A MissingDependency is a detail of MissingPackageDependency.
	MissingDependency = api.MissingDependency
	// An IncompatibleDependency is a detail of IncompatiblePackageDependency.
	IncompatibleDependency = api.IncompatibleDependency
)

// The outcomes.
const (
	Planned   = api.Planned   // there are steps, and they have not been applied
	Applied   = api.Applied   // there were steps, and all are done
	Unchanged = api.Unchanged // there are no steps
	Held      = api.Held      // a guard stops the plan, or applying is suspended
	Invalid   = api.Invalid   // the commit has errors, and only another commit can help
	Failed    = api.Failed    // something else went wrong, and a retry may help
)

// The actions. Repair, Forget and Adopt call no loader.
const (
	Install = api.Install
	Update  = api.Update
	Reapply = api.Reapply
	Repair  = api.Repair
	Remove  = api.Remove
	Forget  = api.Forget
	Adopt   = api.Adopt
)

// The changes. Replacing an asset deletes it and adds it again.
const (
	AssetAdded    = api.AssetAdded
	AssetUpdated  = api.AssetUpdated
	AssetReplaced = api.AssetReplaced
	AssetDeleted  = api.AssetDeleted
)

// The severities.
const (
	SeverityError   = api.SeverityError
	SeverityWarning = api.SeverityWarning
)

// What a data directory tells.
type (
	// Status is what is installed, and how the last pass went.
	Status = api.Status
	// PackageStatus is where one package stands.
	PackageStatus = api.PackageStatus
	// An Event is one entry of the history: a pass that did or found something new.
	Event = api.Event
	// An Act is something that an operator did to a data directory.
	Act = api.Act
	// An Entry is one item of the audit trail: either a pass or an act.
	Entry = api.Entry
	// A Target says what a data directory follows.
	Target = api.Target
)

// What a [Desired] tells.
type (
	// A Graph is every package that a source has or names.
	Graph = api.Graph
	// A Package is one node of a [Graph].
	Package = api.Package
	// An Edge joins a package to another, once for each pair.
	Edge = api.Edge
	// An Explanation says why a package is as it is.
	Explanation = api.Explanation
	// A Place is a spot in a package's file.
	Place = api.Place
	// An Origin is one property of an effective package, with who set it.
	Origin = api.Origin
)
