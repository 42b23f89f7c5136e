// Package watch turns file events into wakes, by a plan that it renews as folders come and go.
package watch

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"sync"

	"github.com/fsnotify/fsnotify"

	"github.com/reconcile/reconcile/gitsource/internal/disk"
)

const (
	// maxArmRounds bounds the chase after folders that are being created.
	maxArmRounds = 8
	maxQueued    = 1024
)

// A Watcher watches folders and never files, since Git replaces a ref's file
// on every update, which would end a watch on it.
type Watcher struct {
	planner func(context.Context) Plan
	notify  *fsnotify.Watcher
	wakes   chan struct{}
	cancel  context.CancelFunc
	done    chan struct{}

	mu      sync.Mutex
	plan    Plan
	watched map[string]fs.FileInfo // which folder each path was when its watch began
}

// Start watches what planner asks for, until ctx ends or Stop is called.
func Start(ctx context.Context, planner func(context.Context) Plan) (*Watcher, error) {
	notify, err := fsnotify.NewWatcher()
	if err != nil {
		return nil, err
	}
	w := &Watcher{planner: planner, notify: notify, wakes: make(chan struct{}, 1), done: make(chan struct{})}
	ctx, w.cancel = context.WithCancel(ctx)
	go func() {
		defer close(w.done)
		w.run(ctx)
	}()
	if err := w.Arm(ctx); err != nil {
		w.Stop()
		return nil, err
	}
	return w, nil
}

// Wakes receives when something in the plan may have changed.
func (w *Watcher) Wakes() <-chan struct{} { return w.wakes }

// Done is closed when the watch has ended.
func (w *Watcher) Done() <-chan struct{} { return w.done }

// Stop ends the watch, and waits for that.
func (w *Watcher) Stop() {
	w.cancel()
	<-w.done
}

// run serves until ctx ends, and then closes w.notify.
func (w *Watcher) run(ctx context.Context) {
	queue, lost := make(chan fsnotify.Event, maxQueued), make(chan struct{}, 1)
	var wg sync.WaitGroup
	defer wg.Wait()
	defer w.notify.Close()
	wg.Go(func() { pump(w.notify, queue, lost) })
	for {
		r := rearm // What was lost may have been anything.
		select {
		case <-ctx.Done():
			return
		case <-lost:
		case event := <-queue:
			r = w.react(event)
		}
		for range len(queue) {
			r = max(r, w.react(<-queue))
		}
		if r == rearm {
			_ = w.Arm(ctx) // The caller's polling covers what cannot be watched.
		}
		if r != disregard {
			signal(w.wakes)
		}
	}
}

// pump keeps taking events while the watcher is busy. That lets a burst be
// handled at once, and on Windows, adding a watch waits until events are taken.
func pump(from *fsnotify.Watcher, queue chan<- fsnotify.Event, lost chan<- struct{}) {
	for {
		select {
		case _, open := <-from.Errors: // such as an overflow
			if !open {
				return
			}
			signal(lost)
		case event, open := <-from.Events:
			if !open {
				return
			}
			select {
			case queue <- event:
			default:
				signal(lost)
			}
		}
	}
}

func signal(c chan<- struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}

func (w *Watcher) react(event fsnotify.Event) reaction {
	w.mu.Lock()
	defer w.mu.Unlock()
	name := filepath.Clean(event.Name)
	if event.Op == fsnotify.Chmod {
		return disregard
	}
	if _, ok := w.plan[name]; ok && event.Has(fsnotify.Remove|fsnotify.Rename) {
		delete(w.watched, name) // Its successor may reuse the inode.
		return rearm
	}
	return w.plan.react(name)
}

// Arm brings the watches in line with the source. A folder can appear between
// the planning and the watch on its parent, so Arm goes on until nothing is new.
func (w *Watcher) Arm(ctx context.Context) error {
	w.mu.Lock()
	defer w.mu.Unlock()
	for range maxArmRounds {
		plan := w.planner(ctx)
		if err := ctx.Err(); err != nil {
			return err // The plan may be incomplete.
		}
		w.plan = plan
		if added, err := w.applyPlan(); err != nil || !added {
			return err
		}
	}
	return nil
}

func (w *Watcher) applyPlan() (added bool, err error) {
	watched := make(map[string]fs.FileInfo, len(w.plan))
	for dir, before := range w.watched {
		if now, err := os.Stat(dir); err == nil && w.plan[dir] != nil && os.SameFile(before, now) {
			watched[dir] = before
		} else {
			_ = w.notify.Remove(dir) // It may have gone with its folder.
		}
	}
	for dir := range w.plan {
		info, statErr := os.Stat(dir)
		if statErr != nil || !info.IsDir() {
			continue
		}
		// Adding twice does no harm, and restores a watch that the kernel dropped.
		switch addErr := w.notify.Add(dir); {
		case addErr == nil:
			added = added || watched[dir] == nil
			watched[dir] = info
		case !disk.IsAbsent(addErr) && !errors.Is(addErr, fs.ErrPermission):
			err = &fs.PathError{Op: "watch", Path: dir, Err: addErr}
		}
	}
	w.watched = watched
	return added, err
}
