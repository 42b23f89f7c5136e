// Package api has the plain data that the stages produce. Each type mirrors the one
// of the same name in package reconcile, which documents it. The stages cannot
// import that package, and an alias would hide the fields from its users and from
// the check of its API.
package api

// FormatVersion is that of every JSON object that package reconcile defines.
const FormatVersion = 1

// Outcome mirrors reconcile.Outcome.
type Outcome string

// Its values.
const (
	Planned   Outcome = "planned"
	Applied   Outcome = "applied"
	Unchanged Outcome = "unchanged"
	Held      Outcome = "held"
	Invalid   Outcome = "invalid"
	Failed    Outcome = "failed"
)

// Action mirrors reconcile.Action.
type Action string

// Its values.
const (
	Install Action = "install"
	Update  Action = "update"
	Reapply Action = "reapply"
	Repair  Action = "repair"
	Remove  Action = "remove"
	Forget  Action = "forget"
	Adopt   Action = "adopt"
)

// Loads reports whether a step with this action changes the platform.
func (a Action) Loads() bool { return a != Repair && a != Forget && a != Adopt }

// Step mirrors reconcile.Step.
type Step struct {
	Action       Action        `json:"action"`
	Package      string        `json:"package"`
	Reason       string        `json:"reason"`
	Base         string        `json:"base,omitempty"`
	RenamedFrom  string        `json:"renamedFrom,omitempty"`
	OtherNames   []string      `json:"otherNames,omitempty"`
	Assets       []AssetChange `json:"assets"`
	Dependencies []NameChange  `json:"dependencies,omitempty"`
	Files        []NameChange  `json:"files,omitempty"`
}

// NameChange mirrors reconcile.NameChange.
type NameChange struct {
	Change Change `json:"change"`
	Name   string `json:"name"`
}

// Loss mirrors reconcile.Loss.
type Loss struct {
	Name     string `json:"name"`
	Package  string `json:"package"`
	Declared bool   `json:"declared"`
	Step     string `json:"step"`
	What     string `json:"what"`
}

// StepReport mirrors reconcile.StepReport.
type StepReport struct {
	Step          Step
	Number, Total int
	Ended         bool
	Err           error
}

// Change mirrors reconcile.Change.
type Change string

// Its values.
const (
	AssetAdded    Change = "add"
	AssetUpdated  Change = "update"
	AssetReplaced Change = "replace"
	AssetDeleted  Change = "delete"
)

// AssetChange mirrors reconcile.AssetChange.
type AssetChange struct {
	Change     Change           `json:"change"`
	Kind       string           `json:"kind"`
	Key        string           `json:"key"`
	ID         string           `json:"id"`
	Properties []PropertyChange `json:"properties,omitempty"`
	RenamedTo  string           `json:"renamedTo,omitempty"`
	MovedTo    string           `json:"movedTo,omitempty"`
	MovedFrom  string           `json:"movedFrom,omitempty"`
}

// PropertyChange mirrors reconcile.PropertyChange.
type PropertyChange struct {
	Path string `json:"path"`
	From string `json:"from,omitempty"`
	To   string `json:"to,omitempty"`
}

// Waiting mirrors reconcile.Waiting.
type Waiting struct {
	Package string   `json:"package"`
	For     []string `json:"for"`
}
