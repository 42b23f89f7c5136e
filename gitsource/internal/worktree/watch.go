package worktree

import (
	"context"
	"path/filepath"

	"github.com/reconcile/reconcile/gitsource/internal/eol"
	"github.com/reconcile/reconcile/gitsource/internal/ignore"
	"github.com/reconcile/reconcile/gitsource/internal/local"
	"github.com/reconcile/reconcile/gitsource/internal/watch"
)

// Watch adds to p as much of the folder prefix as can be listed. Snapshots report what cannot.
func Watch(ctx context.Context, p watch.Plan, loc *local.Location, prefix string) {
	p.AddPath(loc.GitDir, loc.IndexPath())
	p.AddPath(loc.CommonDir, loc.ExcludePath())
	p.AddPath(loc.CommonDir, loc.AttributesPath())
	p.AddPath(loc.Root, filepath.Join(loc.Root, filepath.FromSlash(prefix)))
	repo, err := loc.Open()
	if err != nil {
		return
	}
	defer repo.Objects.Close()
	w, err := open(ctx, repo, prefix)
	if err != nil {
		return
	}
	w.entered = func(s scope) {
		dir := w.path(s.dir)
		if len(s.dir) < len(w.top) {
			p.AddPath(dir, filepath.Join(dir, ignore.FileName))
			p.AddPath(dir, filepath.Join(dir, eol.FileName))
			return
		}
		p.AddContent(dir, func(name string, isDir bool) bool { return w.shows(s, s.dir+name, isDir) })
	}
	_, _ = w.list(ctx)
	w.files = nil
}
