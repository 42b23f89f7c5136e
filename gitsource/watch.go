package gitsource

import (
	"context"
	"io/fs"
	"path/filepath"

	"github.com/reconcile/reconcile/gitsource/internal/watch"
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
	if isRemote(s.origin) {
		return make(chan struct{}), nil
	}
	w, err := s.startWatcher(ctx)
	if err != nil {
		return nil, cannot("watch "+s.String(), err)
	}
	return w.Wakes(), nil
}

func (s *Source) startWatcher(ctx context.Context) (*watch.Watcher, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closed {
		return nil, fs.ErrClosed
	}
	w, err := watch.Start(ctx, s.origin.WatchPlan)
	if err != nil {
		return nil, err
	}
	s.watchers[w] = true
	go func() {
		<-w.Done()
		s.mu.Lock()
		defer s.mu.Unlock()
		delete(s.watchers, w)
	}()
	return w, nil
}

// WatchDir returns a channel that receives when an entry of dir may have been
// added, changed or removed. Neither dir nor its parent need exist, and either
// may be deleted and made again. Wakes are as for [Source.Watch]. The watch
// ends with ctx.
func WatchDir(ctx context.Context, dir string) (<-chan struct{}, error) {
	abs, err := filepath.Abs(dir)
	if err != nil {
		return nil, cannot("watch "+dir, err)
	}
	w, err := watch.Start(ctx, func(context.Context) watch.Plan {
		p := watch.Plan{}
		p.AddPath(filepath.Dir(filepath.Dir(abs)), abs)
		p.AddContent(abs, func(string, bool) bool { return true })
		return p
	})
	if err != nil {
		return nil, cannot("watch "+abs, err)
	}
	return w.Wakes(), nil
}
