// Package origin opens the places that snapshots are taken of: a local
// repository, its work tree, a plain folder and a remote.
package origin

import (
	"context"

	"github.com/reconcile/reconcile/gitsource/internal/history"
	"github.com/reconcile/reconcile/gitsource/internal/watch"
)

// An Origin is one such place. It is safe for concurrent use.
type Origin interface {
	// String returns a path or URL without credentials.
	String() string
	// Dir returns the package folder on disk, or "".
	Dir() string
	// Read returns what the place holds now. The caller closes it.
	Read(ctx context.Context) (*Contents, error)
	// WatchPlan says what to watch now. It is nil if there is nothing to watch.
	WatchPlan(ctx context.Context) watch.Plan
	// Fork compares the histories of two refs. With thorough, a remote is asked
	// for as much of them as it takes, and otherwise for the latest commits only.
	Fork(ctx context.Context, base, head string, thorough bool) (history.Fork, error)
	Close() error
}

// A Selection says what to read of a place. Its fields are those of gitsource.Options.
type Selection struct {
	Ref, Path string
	Worktree  bool
}
