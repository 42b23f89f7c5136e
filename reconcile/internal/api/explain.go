package api

// Graph mirrors reconcile.Graph.
type Graph struct {
	FormatVersion int       `json:"formatVersion"`
	Commit        string    `json:"commit"`
	Packages      []Package `json:"packages"`
}

// Package mirrors reconcile.Package.
type Package struct {
	Key     string `json:"key"`
	Name    string `json:"name,omitempty"`
	Version string `json:"version,omitempty"`
	Format  string `json:"format,omitempty"`
	File    string `json:"file,omitempty"`
	Type    string `json:"type"`
	Status  string `json:"status"`
	Reason  string `json:"reason"`
	Needs   []Edge `json:"needs"`
}

// Edge mirrors reconcile.Edge.
type Edge struct {
	Package string `json:"package"`
	Kind    string `json:"kind"`
	Note    string `json:"note,omitempty"`
}

// Explanation mirrors reconcile.Explanation.
type Explanation struct {
	FormatVersion int      `json:"formatVersion"`
	Package       Package  `json:"package"`
	Through       []string `json:"through"`
	Dependents    []Edge   `json:"dependents"`
	Patches       []string `json:"patches"`
	Asset         string   `json:"asset,omitempty"`
	Definitions   []Place  `json:"definitions"`
	References    []Place  `json:"references"`
}

// Place mirrors reconcile.Place.
type Place struct {
	Package string `json:"package"`
	What    string `json:"what"`
	File    string `json:"file"`
	Line    int    `json:"line"`
}

// Origin mirrors reconcile.Origin.
type Origin struct {
	Path    string `json:"path"`
	Value   string `json:"value"`
	Package string `json:"package"`
	File    string `json:"file"`
	Line    int    `json:"line"`
}
