// Package fault words the errors that the parts of gitsource share.
package fault

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
)

// ErrRefNotFound is gitsource.ErrRefNotFound.
var ErrRefNotFound = errors.New("ref not found")

// RefNotFound is ErrRefNotFound in words that fit the case.
type RefNotFound string

func (e RefNotFound) Error() string { return string(e) }

// Is implements the protocol of [errors.Is].
func (RefNotFound) Is(target error) bool { return target == ErrRefNotFound }

// Cannot words an error that leaves gitsource. The result wraps err, unless
// that would let a file lost from the repository pass for one that was deleted,
// or a file that was cut short for one that has ended.
func Cannot(what string, err error) error {
	if errors.Is(err, fs.ErrNotExist) || errors.Is(err, io.EOF) {
		return fmt.Errorf("cannot %s: %s", what, err.Error())
	}
	return fmt.Errorf("cannot %s: %w", what, err)
}

// NotFolder reports that path was to be entered, and is of the given mode.
func NotFolder(path string, mode fs.FileMode) error {
	switch mode {
	case fs.ModeSymlink:
		return fmt.Errorf("%q is a symbolic link, and links are not followed: name the folder itself", path)
	case fs.ModeIrregular:
		return fmt.Errorf("%q is a submodule or nested repository: name it as the repository", path)
	default:
		return fmt.Errorf("%q is a file: name a folder", path)
	}
}
