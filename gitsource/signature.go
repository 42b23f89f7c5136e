package gitsource

import (
	"time"

	"github.com/go-git/go-git/v5/plumbing/object"

	"github.com/reconcile/reconcile/gitsource/internal/trust"
)

// checkSignature returns a *SignatureError if c is at fault, and another error
// if the lists of keys are, since a retry may then succeed.
func checkSignature(c *object.Commit, opts Options) error {
	if !opts.wantsSignature() {
		return nil
	}
	keys, err := trust.Load(opts.AllowedSignersFile, opts.PGPKeyringFile)
	if err != nil {
		return cannot("read the trusted keys", err)
	}
	if err := keys.Verify(c, time.Now()); err != nil {
		return &SignatureError{Commit: c.Hash.String(), Reason: err.Error()}
	}
	return nil
}
