package gitsource

import (
	"errors"
	"fmt"

	"github.com/reconcile/reconcile/gitsource/internal/fault"
)

// ErrRefNotFound matches, with [errors.Is], the error for a ref that names no
// commit. That includes the HEAD of a repository with no commit yet.
var ErrRefNotFound = fault.ErrRefNotFound

// ErrShallow matches, with [errors.Is], the error for a question that more
// history might answer.
var ErrShallow = errors.New("the history is shallow, and ends before they meet")

// A SignatureError reports a commit that is unsigned, or not signed by a listed key.
type SignatureError struct {
	Commit string // the full ID
	Reason string
}

func (e *SignatureError) Error() string {
	return fmt.Sprintf("cannot trust commit %s: %s", e.Commit, e.Reason)
}
