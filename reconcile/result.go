package reconcile

import (
	"github.com/reconcile/reconcile/reconcile/internal/api"
	"github.com/reconcile/reconcile/reconcile/internal/diag"
)

// A Result is the report of one pass. Its slices are never nil.
type Result struct {
	FormatVersion int     `json:"api.FormatVersion"`
	Commit        string  `json:"commit"`
	Outcome       Outcome `json:"outcome"`
	Steps         []Step  `json:"steps"`
	// Completed is how many of the steps are done.
	Completed   int          `json:"completed"`
	Waiting     []Waiting    `json:"waiting"`
	Diagnostics []Diagnostic `json:"diagnostics"`

	desired *Desired
}

func newResult(commit string, outcome Outcome) *Result {
	return &Result{FormatVersion: api.FormatVersion, Commit: commit, Outcome: outcome,
		Steps: []Step{}, Waiting: []Waiting{}, Diagnostics: []Diagnostic{}}
}

// Failure is the result of a pass that could not start, as when the source is
// out of reach. commit may be "".
func Failure(commit string, err error) *Result {
	return newResult(commit, Failed).fail(diag.PassFailed, "", err)
}

// Untrusted is the result for a commit whose signature was refused.
func Untrusted(commit string, err error) *Result {
	r := newResult(commit, Failed).fail(diag.UntrustedCommit, "", err)
	r.Outcome = Invalid
	return r
}

func (r *Result) fail(code diag.Code, key string, err error) *Result {
	r.Outcome = Failed
	r.Diagnostics = append(r.Diagnostics, Diagnostic{Code: string(code), Severity: SeverityError, Message: err.Error(), Package: key})
	return r
}

// Desired returns what the pass resolved. It is nil if the pass failed early,
// or knew without resolving that nothing had changed.
func (r *Result) Desired() *Desired { return r.desired }
