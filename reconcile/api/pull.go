package api

import (
	"context"
	"io"
)

// Pull is the action of each step of a pull, and of no step of a plan.
const Pull Action = "pull"

// A WorkTree is a [Source] that a pull may write to. A *gitsource.Snapshot that was
// taken with Options.Worktree is one. Paths are as in Source, and need not exist.
type WorkTree interface {
	Source
	// Root is the absolute path of the folder at which Prefix starts, or "" if there is no work tree.
	Root() string
	// Uncommitted returns those of the paths that now hold work which the last commit
	// lacks. Each has words that follow "the file is", such as "modified".
	Uncommitted(ctx context.Context, paths []string) (map[string]string, error)
	// Ignored returns those of the paths at which a file would be left out of a commit.
	Ignored(ctx context.Context, paths []string) ([]string, error)
	// Committed returns the blob ID of each regular file of the last commit, by path.
	Committed(ctx context.Context) (map[string]string, error)
	// OpenCommitted returns the content and size of a blob that Committed listed.
	OpenCommitted(blob string) (io.ReadCloser, int64, error)
}
