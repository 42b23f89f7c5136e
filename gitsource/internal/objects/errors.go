package objects

import (
	"errors"
	"fmt"
	"io/fs"
)

// ErrRefNotFound is gitsource.ErrRefNotFound.
var ErrRefNotFound = errors.New("ref not found")

// RefNotFound is ErrRefNotFound in words that fit the case.
type RefNotFound string

func (e RefNotFound) Error() string { return string(e) }

// Is implements the protocol of [errors.Is].
func (RefNotFound) Is(target error) bool { return target == ErrRefNotFound }

// A NotFolderError reports a path that was to be entered, and is no folder.
type NotFolderError struct {
	Path string
	Mode fs.FileMode
}

// NotFolder returns a [NotFolderError].
func NotFolder(path string, mode fs.FileMode) error { return NotFolderError{path, mode} }

func (e NotFolderError) Error() string {
	switch e.Mode {
	case fs.ModeSymlink:
		return fmt.Sprintf("%q is a symbolic link, and links are not followed: name the folder itself", e.Path)
	case fs.ModeIrregular:
		return fmt.Sprintf("%q is a submodule or nested repository: name it as the repository", e.Path)
	default:
		return fmt.Sprintf("%q is a file: name a folder", e.Path)
	}
}

// UnlessFile returns err, unless it says that a folder is a regular file. Nothing
// lies below a file, whereas a link or a submodule may stand in for anything.
func UnlessFile(err error) error {
	notFolder, ok := errors.AsType[NotFolderError](err)
	if ok && notFolder.Mode.IsRegular() {
		return nil
	}
	return err
}
