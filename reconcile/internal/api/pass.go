// Package api has the plain data that the stages hand to users of package
// reconcile, which exports each type under the same name. All of it is a promise:
// add fields, and never change one.
package api

// FormatVersion is that of every JSON object that this package defines.
const FormatVersion = 1

// Outcome is how a pass ended.
type Outcome string

// The outcomes.
const (
	Planned   Outcome = "planned"   // there are steps, and they have not been applied
	Applied   Outcome = "applied"   // there were steps, and all are done
	Unchanged Outcome = "unchanged" // there are no steps
	Held      Outcome = "held"      // a guard stops the plan, or applying is suspended
	Invalid   Outcome = "invalid"   // the commit has errors, and only another commit can help
	Failed    Outcome = "failed"    // something else went wrong, and a retry may help
)

// Action is what a step does.
type Action string

// The actions. Repair and Forget call no loader.
const (
	Install Action = "install"
	Update  Action = "update"
	Reapply Action = "reapply"
	Repair  Action = "repair"
	Remove  Action = "remove"
	Forget  Action = "forget"
)

// A Step is one action on one package.
type Step struct {
	Action  Action `json:"action"`
	Package string `json:"package"`
	Reason  string `json:"reason"`
	// Base is set for a patch.
	Base string `json:"base,omitempty"`
	// RenamedFrom is set when the package is installed under another key.
	RenamedFrom string `json:"renamedFrom,omitempty"`
	// OtherNames are all the other keys that the platform may know the package by,
	// after renames that did not finish. RenamedFrom is the first.
	OtherNames []string      `json:"otherNames,omitempty"`
	Assets     []AssetChange `json:"assets"`
}

// Change is what happens to an asset.
type Change string

// The changes. Replacing an asset deletes it and adds it again.
const (
	AssetAdded    Change = "add"
	AssetUpdated  Change = "update"
	AssetReplaced Change = "replace"
	AssetDeleted  Change = "delete"
)

// An AssetChange is one asset that a step makes different.
type AssetChange struct {
	Change Change `json:"change"`
	Kind   string `json:"kind"`
	Key    string `json:"key"`
	// ID is the same on every machine, and for a base and its patches.
	ID         string           `json:"id"`
	Properties []PropertyChange `json:"properties,omitempty"`
	// RenamedTo is set on a delete when an added asset looks like the same one.
	RenamedTo string `json:"renamedTo,omitempty"`
}

// A PropertyChange is one difference within an asset. From and To are JSON
// text, cut short if long, and empty where the property is absent.
type PropertyChange struct {
	Path string `json:"path"`
	From string `json:"from,omitempty"`
	To   string `json:"to,omitempty"`
}

// Waiting is an autoInstall package with the dependencies that it lacks.
type Waiting struct {
	Package string   `json:"package"`
	For     []string `json:"for"`
}
