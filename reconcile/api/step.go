package api

// Action is what a step does.
type Action string

// The actions. Repair, Forget and Adopt call no loader.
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
func (a Action) Loads() bool { return a != Repair && a != Forget && a != Adopt && a != Pull }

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
	// Dependencies are those that an update adds or drops.
	Dependencies []NameChange `json:"dependencies,omitempty"`
	// Files are those of a folder that an update adds, changes or deletes.
	Files []NameChange `json:"files,omitempty"`
}

// A NameChange is a file or a dependency that a step makes different.
type NameChange struct {
	Change Change `json:"change"`
	Name   string `json:"name"`
}

// A Loss is a step's effect on data that people have stored.
type Loss struct {
	// Name is what discard calls it: KEY, KEY#ASSET or KEY#ASSET/PART. Where two
	// losses would share a name, ASSET is written KIND/ASSET.
	Name string `json:"name"`
	// Package is the one that has the data.
	Package string `json:"package"`
	// Declared is set if an entry of discard covers it.
	Declared bool `json:"declared"`
	// Step is the package whose step causes it, and What says what that step does.
	Step string `json:"step"`
	What string `json:"what"`
	// Discard is the name of the entry that covers it, and Why that entry's reason.
	Discard string `json:"discard,omitempty"`
	Why     string `json:"why,omitempty"`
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
	// MovedTo and MovedFrom name the other package of a schema that moves.
	MovedTo   string `json:"movedTo,omitempty"`
	MovedFrom string `json:"movedFrom,omitempty"`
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
