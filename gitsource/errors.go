package gitsource

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
)

// ErrRefNotFound matches, with [errors.Is], the error for a ref that names no
// commit. That includes the HEAD of a repository with no commit yet.
var ErrRefNotFound = errors.New("ref not found")

// A SignatureError reports a commit that is unsigned, or not signed by a listed key.
type SignatureError struct {
	Commit string // the full ID
	Reason string
}

func (e *SignatureError) Error() string {
	return fmt.Sprintf("cannot trust commit %s: %s", e.Commit, e.Reason)
}

// notFoundError is ErrRefNotFound in words that fit the case.
type notFoundError string

func (e notFoundError) Error() string      { return string(e) }
func (notFoundError) Is(target error) bool { return target == ErrRefNotFound }

// cannot words an error that leaves the package. The result wraps err, unless
// that would let a file lost from the repository pass for one that was deleted,
// or a file that was cut short for one that has ended.
func cannot(what string, err error) error {
	if errors.Is(err, fs.ErrNotExist) || errors.Is(err, io.EOF) {
		return fmt.Errorf("cannot %s: %s", what, err.Error())
	}
	return fmt.Errorf("cannot %s: %w", what, err)
}
