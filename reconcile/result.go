package reconcile

import (
	"github.com/reconcile/reconcile/reconcile/api"
	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/pass"
)

// A Result is the report of one pass. Its slices are never nil, but for Drifted.
type Result struct {
	FormatVersion int     `json:"formatVersion"`
	Commit        string  `json:"commit"`
	Outcome       Outcome `json:"outcome"`
	Steps         []Step  `json:"steps"`
	// Completed is how many of the steps are done. Those come first.
	Completed   int          `json:"completed"`
	Waiting     []Waiting    `json:"waiting"`
	Diagnostics []Diagnostic `json:"diagnostics"`

	// Plan is the ID by which [ApprovePlan] knows the plan. It is "" if there is none.
	Plan   string `json:"plan"`
	Losses []Loss `json:"losses"`
	// Finished is set if the loader's finish succeeded in this pass.
	Finished bool `json:"finished,omitempty"`
	// Drifted are the packages that are left changed on the platform.
	Drifted []string `json:"drifted,omitempty"`

	desired *Desired
}

func resultOf(p *pass.Pass) *Result {
	r := &Result{FormatVersion: api.FormatVersion, Commit: p.Commit, Outcome: p.Outcome, Plan: p.Plan,
		Losses: p.Losses, Steps: p.Steps, Completed: p.Completed, Waiting: p.Waiting,
		Diagnostics: p.Diagnostics, Finished: p.Finished, Drifted: p.Drifted}
	if p.Desired != nil {
		r.desired = &Desired{p.Desired}
	}
	return r
}

func newResult(commit string, outcome Outcome) *Result {
	return &Result{FormatVersion: api.FormatVersion, Commit: commit, Outcome: outcome,
		Losses: []Loss{}, Steps: []Step{}, Waiting: []Waiting{}, Diagnostics: []Diagnostic{}}
}

// Failure is the result of a pass that could not start, as when the source is
// out of reach. commit may be "".
func Failure(commit string, err error) *Result {
	return newResult(commit, Failed).fail(diag.PassFailed, err)
}

// Untrusted is the result for a commit whose signature was refused.
func Untrusted(commit string, err error) *Result {
	r := newResult(commit, Failed).fail(diag.UntrustedCommit, err)
	r.Outcome = Invalid
	return r
}

func (r *Result) fail(code diag.Code, err error) *Result {
	r.Outcome = Failed
	r.Diagnostics = append(r.Diagnostics, Diagnostic{Code: string(code), Severity: SeverityError, Message: err.Error()})
	return r
}

// Desired returns what the pass resolved. It is nil if the pass failed early,
// or knew without resolving that nothing had changed.
func (r *Result) Desired() *Desired { return r.desired }
