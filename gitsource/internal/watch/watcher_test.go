package watch

import (
	"context"
	"slices"
	"testing"
	"time"

	"github.com/fsnotify/fsnotify"

	"github.com/reconcile/reconcile/gitsource/internal/gittest"
)

// Real repositories are watched in package gitsource.

func start(t *testing.T, dir string) *Watcher {
	t.Helper()
	w, err := Start(t.Context(), func(ctx context.Context) Plan {
		p := Plan{}
		p.AddTree(ctx, dir)
		return p
	})
	gittest.Check(t, err)
	t.Cleanup(w.Stop)
	return w
}

func awaitWake(t *testing.T, w *Watcher) {
	t.Helper()
	select {
	case <-w.Wakes():
	case <-time.After(time.Minute):
		t.Fatal("no wake came")
	}
}

func TestNewFoldersAreWatchedUnasked(t *testing.T) {
	t.Parallel()
	dir := gittest.Folder(t)
	w := start(t, dir.Dir)
	dir.Write(gittest.Files{"a/b/c": ""})
	for !slices.Contains(w.notify.WatchList(), dir.Path("a/b")) {
		awaitWake(t, w)
	}
}

func TestOverflowIsAWake(t *testing.T) {
	t.Parallel()
	w := start(t, t.TempDir())
	w.notify.Errors <- fsnotify.ErrEventOverflow
	awaitWake(t, w)
}
