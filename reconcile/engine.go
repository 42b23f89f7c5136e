// Package reconcile works out which packages a snapshot of files asks for,
// compares that with a data directory, and applies the difference.
//
// An [Engine] does each in one call: [Engine.Plan] for a dry run,
// [Engine.Compare] for a dry run against another snapshot, and [Engine.Apply].
// Each returns a [Result] whatever the outcome. [Engine.Resolve] gives the
// desired packages alone, to look at.
package reconcile

import (
	"context"
	"io"
	"io/fs"

	"github.com/reconcile/reconcile/reconcile/internal/manifest"
	"github.com/reconcile/reconcile/reconcile/internal/refs"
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

// DefaultMaxRemove is the usual value of [Engine.MaxRemove].
const DefaultMaxRemove = 10

// An Engine runs passes. It keeps what it has parsed, so a later pass costs in
// proportion to what changed. It is not safe for concurrent use.
type Engine struct {
	// Env chooses an environment of reconcile.toml.
	Env string
	// Provided adds to the provided list of reconcile.toml.
	Provided []string
	// Ignore lists folders of the source that hold no packages, such as the
	// data directory.
	Ignore []string
	// MaxRemove is the most packages that a plan may remove without being held.
	MaxRemove int
	// AllowRemove applies a plan that RemovalHeld would hold.
	AllowRemove bool
	// Loader is optional. With none, the installed tree is the result.
	Loader Loader
	// KeepGoing goes on after a failed step with those that do not need it, but
	// with no removal.
	KeepGoing bool
	// Heal sends a package again when it was changed on the platform.
	Heal bool
	// Progress is optional, and may be called from several goroutines.
	Progress func(stage string, done, total int)

	files manifest.Cache
	units refs.Cache
	// last is the attempt that this engine recorded most recently.
	last *attempt
}

func (e *Engine) progress(stage string) func(done, total int) {
	return func(done, total int) {
		if e.Progress != nil {
			e.Progress(stage, done, total)
		}
	}
}
