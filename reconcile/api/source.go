package api

import (
	"context"
	"io"
	"io/fs"
)

// A Source is a folder of package files that does not change while it is in
// use. *gitsource.Snapshot is one. Paths are relative to the folder, with
// forward slashes.
//
// A Source must fail rather than leave a file out: an absent file is a removal.
type Source interface {
	// Commit identifies the content, or is "" if nothing does.
	Commit() string
	// Prefix is the folder's path in its repository, for use in diagnostics.
	Prefix() string
	// Walk visits everything but directories. Only regular files are read.
	Walk(ctx context.Context, visit func(path string, mode fs.FileMode)) error
	// BlobID returns a name for a file's content. It is called concurrently.
	BlobID(path string) (string, error)
	// Open returns a file's content and size. It is called concurrently.
	Open(path string) (io.ReadCloser, int64, error)
}
