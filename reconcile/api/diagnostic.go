package api

// Severity says whether a diagnostic stops the pass.
type Severity string

// The severities.
const (
	SeverityError   Severity = "error"
	SeverityWarning Severity = "warning"
)

// A Diagnostic is one fault, with the way out. Its text may quote package
// files, so escape it for wherever it is shown.
type Diagnostic struct {
	Code     string   `json:"code"`
	Severity Severity `json:"severity"`
	Message  string   `json:"message"`
	Hint     string   `json:"hint"`
	Package  string   `json:"package"`
	// File is relative to the root of the repository. Line and Column count from
	// 1, columns in characters, and are 0 where they do not apply.
	File    string   `json:"file"`
	Line    int      `json:"line"`
	Column  int      `json:"column"`
	Excerpt *Excerpt `json:"excerpt,omitempty"`

	MissingDependencies      []MissingDependency      `json:"missingDependencies,omitempty"`
	IncompatibleDependencies []IncompatibleDependency `json:"incompatibleDependencies,omitempty"`
}

// An Excerpt is the line that a diagnostic points at, in three pieces.
type Excerpt struct {
	Before string `json:"before"`
	Token  string `json:"token"`
	After  string `json:"after"`
}

// A MissingDependency is a detail of MissingPackageDependency.
type MissingDependency struct {
	PackageName        string  `json:"packageName"`
	RequiredMinVersion *string `json:"requiredMinVersion"`
	InstalledVersion   *string `json:"installedVersion"`
}

// An IncompatibleDependency is a detail of IncompatiblePackageDependency.
type IncompatibleDependency struct {
	PackageName      string `json:"packageName"`
	RequiredRange    string `json:"requiredRange"`
	InstalledVersion string `json:"installedVersion"`
}
