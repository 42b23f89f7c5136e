package gitsource

import (
	"context"
	"io/fs"

	"github.com/fsnotify/fsnotify"
)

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
		w.run(ctx)
		s.mu.Lock()
		defer s.mu.Unlock()
		delete(s.watchers, w)
	}()
	return w, nil
}
