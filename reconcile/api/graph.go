package api

// A Graph is every package that a source has or names.
type Graph struct {
	FormatVersion int    `json:"formatVersion"`
	Commit        string `json:"commit"`
	// Packages are in order of key.
	Packages []Package `json:"packages"`
}

// A Package is one node of a [Graph].
type Package struct {
	Key     string `json:"key"`
	Name    string `json:"name,omitempty"`
	Version string `json:"version,omitempty"`
	// Format and File are empty if the repository has no copy.
	Format string `json:"format,omitempty"`
	File   string `json:"file,omitempty"`
	// Type is "regular", "patch", "bridge" (autoInstall) or "automation".
	Type string `json:"type"`
	// Status is "selected", "waiting", "unselected", "skipped", "provided" or "missing".
	Status string `json:"status"`
	// Reason explains the status.
	Reason string `json:"reason"`
	Needs  []Edge `json:"needs"`
}

// An Edge joins a package to another, once for each pair.
type Edge struct {
	Package string `json:"package"`
	// Kind is "patches", "runsAfter", "dependsOn", or "follows" for an order that
	// no author wrote. Of several, the first in that list is given.
	Kind string `json:"kind"`
	// Note is a version range, or the reason for "follows".
	Note string `json:"note,omitempty"`
}

// An Explanation says why a package is as it is. Its slices are never nil.
type Explanation struct {
	FormatVersion int     `json:"formatVersion"`
	Package       Package `json:"package"`
	// Through is the chain of packages that pulled it in, nearest first.
	Through    []string `json:"through"`
	Dependents []Edge   `json:"dependents"`
	// Patches are those of its chain, in order.
	Patches []string `json:"patches"`

	// Asset is set if one was asked about. Definitions are then the places that
	// define, patch or replace it, in order, and References those that name it.
	Asset       string  `json:"asset,omitempty"`
	Definitions []Place `json:"definitions"`
	References  []Place `json:"references"`
}

// A Place is a spot in a package's file.
type Place struct {
	Package string `json:"package"`
	// What says what is there.
	What string `json:"what"`
	File string `json:"file"`
	Line int    `json:"line"`
}

// An Origin is one property of an effective package, with who set it.
type Origin struct {
	Path string `json:"path"`
	// Value is JSON text, cut short if long.
	Value   string `json:"value"`
	Package string `json:"package"`
	File    string `json:"file"`
	Line    int    `json:"line"`
}
