package gitsource

import (
	"time"

	"github.com/go-git/go-git/v5/plumbing/object"

	"github.com/reconcile/reconcile/gitsource/internal/fault"
	"github.com/reconcile/reconcile/gitsource/internal/trust"
)

// signing says whose signature a commit needs.
type signing struct {
	allowedSignersFile, pgpKeyringFile string
}

func (s signing) required() bool { return s.allowedSignersFile != "" || s.pgpKeyringFile != "" }

// check returns a *SignatureError if c is at fault, and another error
// if the lists of keys are, since a retry may then succeed.
func (s signing) check(c *object.Commit) error {
	if !s.required() {
		return nil
	}
	keys, err := trust.Load(s.allowedSignersFile, s.pgpKeyringFile)
	if err != nil {
		return fault.Cannot("read the trusted keys", err)
	}
	if err := keys.Verify(c, time.Now()); err != nil {
		return &SignatureError{Commit: c.Hash.String(), Reason: err.Error()}
	}
	return nil
}
