package gitsource

import (
	"errors"
	"fmt"
	"io"
	"io/fs"

	"github.com/reconcile/reconcile/gitsource/internal/objects"
)

// ErrRefNotFound matches, with [errors.Is], the error for a ref that names no
// commit. That includes the HEAD of a repository with no commit yet.
var ErrRefNotFound = objects.ErrRefNotFound

// ErrShallow matches, with [errors.Is], the error for a question that more
// history might answer.
var ErrShallow = errors.New("the history is shallow, and ends before the answer is certain")

// A SignatureError reports a commit that is unsigned, or not signed by a listed key.
type SignatureError struct {
	Commit string // the full ID
	Reason string
}

func (e *SignatureError) Error() string {
	return fmt.Sprintf("cannot trust commit %s: %s", e.Commit, e.Reason)
}

// cannot words an error that leaves gitsource. The result wraps err, unless
// that would let a file lost from the repository pass for one that was deleted,
// or a file that was cut short for one that has ended.
func cannot(what string, err error) error {
	if errors.Is(err, fs.ErrNotExist) || errors.Is(err, io.EOF) {
		return fmt.Errorf("cannot %s: %s", what, err.Error())
	}
	return fmt.Errorf("cannot %s: %w", what, err)
}
