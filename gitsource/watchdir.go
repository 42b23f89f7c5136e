package gitsource

import (
	"context"
	"path/filepath"
)

// WatchDir returns a channel that receives when an entry of dir may have been
// added, changed or removed. Neither dir nor its parent need exist, and either
// may be deleted and made again. Wakes are as for [Source.Watch]. The watch
// ends with ctx.
func WatchDir(ctx context.Context, dir string) (<-chan struct{}, error) {
	abs, err := filepath.Abs(dir)
	if err != nil {
		return nil, cannot("watch "+dir, err)
	}
	s := &Source{origin: flatOrigin{&folderOrigin{root: abs}}, watchers: map[*watcher]bool{}}
	return s.Watch(ctx)
}

// A flatOrigin is a folder whose sub-folders are not watched.
type flatOrigin struct{ *folderOrigin }

func (o flatOrigin) watchPlan(context.Context) watchPlan {
	p := watchPlan{}
	p.addPath(filepath.Dir(filepath.Dir(o.root)), o.root)
	p.addContent(o.root, func(string, bool) bool { return true })
	return p
}
