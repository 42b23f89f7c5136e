package gitsource

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"sync"

	"github.com/fsnotify/fsnotify"
)

// maxArmRounds bounds the chase after folders that are being created.
const maxArmRounds = 8

// Watch returns a channel that receives when the source may have changed: the
// ref may have moved, or for a plain folder or work tree, a file was touched.
// Wakes are coalesced, and may be spurious. The channel is never closed, and for
// a remote it never receives. The watch ends with ctx, or with Close.
//
// Some file systems report nothing, so the caller must poll as well.
//
// In a plain folder, a folder whose .gitignore is just "*" is not watched.
// A program can mark its own output so, and will not wake itself.
func (s *Source) Watch(ctx context.Context) (<-chan struct{}, error) {
	if _, ok := s.origin.(*remoteOrigin); ok {
		return make(chan struct{}), nil
	}
	w, err := s.startWatcher(ctx)
	if err != nil {
		return nil, cannot("watch "+s.String(), err)
	}
	if err := w.arm(ctx); err != nil {
		w.stop()
		return nil, cannot("watch "+s.String(), err)
	}
	return w.wakes, nil
}

func (s *Source) startWatcher(ctx context.Context) (*watcher, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closed {
		return nil, fs.ErrClosed
	}
	notify, err := fsnotify.NewWatcher()
	if err != nil {
		return nil, err
	}
	w := &watcher{origin: s.origin, notify: notify, wakes: make(chan struct{}, 1), done: make(chan struct{})}
	ctx, w.cancel = context.WithCancel(ctx)
	s.watchers[w] = true
	go func() {
		defer close(w.done)
		w.run(ctx, notify.Events, notify.Errors)
		_ = notify.Close() // Nobody is left to tell.
		s.mu.Lock()
		defer s.mu.Unlock()
		delete(s.watchers, w)
	}()
	return w, nil
}

// A watcher watches folders and never files, since Git replaces a ref's file
// on every update, which would end a watch on it.
type watcher struct {
	origin origin
	notify *fsnotify.Watcher
	wakes  chan struct{}
	cancel context.CancelFunc
	done   chan struct{}

	mu      sync.Mutex
	plan    watchPlan
	watched map[string]fs.FileInfo // which folder each path was when its watch began
}

func (w *watcher) stop() {
	w.cancel()
	<-w.done
}

func (w *watcher) run(ctx context.Context, events <-chan fsnotify.Event, errs <-chan error) {
	for {
		r := rearm // An error, such as an overflow, may stand for any event.
		select {
		case <-ctx.Done():
			return
		case <-errs:
		case event := <-events:
			r = w.react(event)
		}
		if r == rearm {
			_ = w.arm(ctx) // The caller's polling covers what cannot be watched.
		}
		if r != disregard {
			select {
			case w.wakes <- struct{}{}:
			default:
			}
		}
	}
}

func (w *watcher) react(event fsnotify.Event) reaction {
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
	r := disregard
	for _, f := range w.plan[filepath.Dir(name)] {
		r = max(r, f(filepath.Base(name)))
	}
	return r
}

// arm brings the watches in line with the source. A folder can appear between
// the planning and the watch on its parent, so arm goes on until nothing is new.
func (w *watcher) arm(ctx context.Context) error {
	w.mu.Lock()
	defer w.mu.Unlock()
	for range maxArmRounds {
		plan := w.origin.watchPlan(ctx)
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

func (w *watcher) applyPlan() (added bool, err error) {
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
		case !isAbsent(addErr) && !errors.Is(addErr, fs.ErrPermission):
			err = &fs.PathError{Op: "watch", Path: dir, Err: addErr}
		}
	}
	w.watched = watched
	return added, err
}
