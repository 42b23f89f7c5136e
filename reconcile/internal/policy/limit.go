package policy

import (
	"bytes"

	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/plaintext"
)

// withinLimits reports whether the TOML library can be given the lines, and adds a fault if not.
func (p *parser) withinLimits() bool {
	fault := plaintext.CheckTOML(bytes.Join(p.lines, []byte("\n")))
	if fault != nil {
		at := diag.Place{File: FileName, Line: fault.Line, Column: fault.Column}
		p.faults.Add(diag.LimitExceeded, at, "%s", fault.Cause).Fix("%s", fault.Fix)
	}
	return fault == nil
}
