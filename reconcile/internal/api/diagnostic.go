package api

// Severity mirrors reconcile.Severity.
type Severity string

// Its values.
const (
	SeverityError   Severity = "error"
	SeverityWarning Severity = "warning"
)

// Diagnostic mirrors reconcile.Diagnostic.
type Diagnostic struct {
	Code     string   `json:"code"`
	Severity Severity `json:"severity"`
	Message  string   `json:"message"`
	Hint     string   `json:"hint"`
	Package  string   `json:"package"`
	File     string   `json:"file"`
	Line     int      `json:"line"`
	Column   int      `json:"column"`
	Excerpt  *Excerpt `json:"excerpt,omitempty"`

	MissingDependencies      []MissingDependency      `json:"missingDependencies,omitempty"`
	IncompatibleDependencies []IncompatibleDependency `json:"incompatibleDependencies,omitempty"`
}

// Excerpt mirrors reconcile.Excerpt.
type Excerpt struct {
	Before string `json:"before"`
	Token  string `json:"token"`
	After  string `json:"after"`
}

// MissingDependency mirrors reconcile.MissingDependency.
type MissingDependency struct {
	PackageName        string  `json:"packageName"`
	RequiredMinVersion *string `json:"requiredMinVersion"`
	InstalledVersion   *string `json:"installedVersion"`
}

// IncompatibleDependency mirrors reconcile.IncompatibleDependency.
type IncompatibleDependency struct {
	PackageName      string `json:"packageName"`
	RequiredRange    string `json:"requiredRange"`
	InstalledVersion string `json:"installedVersion"`
}
