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

// A Call asks a loader to carry out one step.
type Call struct {
	FormatVersion int `json:"formatVersion"`
	Step
	Commit   string `json:"commit"`
	Revision uint64 `json:"revision"`
	// IdempotencyKey is the same when the step is retried, and at no other time.
	IdempotencyKey string `json:"idempotencyKey"`
	// File is the absolute path of the package as authored, as plain JSON, or of
	// its folder. For a removal it is what is installed.
	File string `json:"file"`
	// EffectiveFile is that of the base, folded up to this step. It is File where
	// there is nothing to fold.
	EffectiveFile string `json:"effectiveFile"`
	// AssetIDs has the ID of each asset of the effective file, by kind and key.
	AssetIDs map[string]map[string]string `json:"assetIds"`
	// Source is the snapshot that is being applied, and Path the file in it that
	// defines the package, from the root of the repository. Path is "" for a removal.
	Source Source `json:"-"`
	Path   string `json:"path,omitempty"`
}

// A PlatformPackage is a package as the platform has it.
type PlatformPackage struct {
	Package string `json:"package"`
	Version string `json:"version,omitempty"`
	// Fingerprint is any text that changes when the package does.
	Fingerprint string `json:"fingerprint,omitempty"`
}
