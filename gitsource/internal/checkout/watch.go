package checkout

import (
	"context"
	"path/filepath"
	"strings"

	"github.com/reconcile/reconcile/gitsource/internal/objects"
	"github.com/reconcile/reconcile/gitsource/internal/watch"
)

// WatchRepository adds to p what makes l a repository. Git makes those parts one by one.
func (l *Location) WatchRepository(p watch.Plan) {
	p.AddPath(filepath.Dir(l.GitDir), filepath.Join(l.GitDir, objects.Head))
	p.AddPath(filepath.Dir(l.CommonDir), filepath.Join(l.CommonDir, "objects"))
}

// WatchRef adds to p each file that has a say in what ref names.
func (l *Location) WatchRef(p watch.Plan, ref string) {
	top := filepath.Dir(l.CommonDir)
	p.AddPath(top, filepath.Join(l.CommonDir, packedRefsFile))
	rev, _ := parseRevision(ref) // The caller has checked it.
	refs := refReader{Location: l}
	if pattern, ok := objects.ParseTagPattern(rev.name); ok {
		dir := refs.path(pattern.Folder())
		p.AddPath(top, dir)
		p.AddContent(dir, func(name string, _ bool) bool { return pattern.Matches(pattern.Folder() + name) })
		return
	}
	for _, name := range refCandidates(rev.name) {
		_, _ = refs.read(name) // only to learn which files matter
	}
	for _, path := range refs.visited {
		if strings.HasPrefix(path, l.GitDir+string(filepath.Separator)) {
			p.AddPath(l.GitDir, path)
		} else {
			p.AddPath(top, path)
		}
	}
}

// WatchWorktree adds to p as much of the folder prefix as can be listed. Snapshots report what cannot.
func WatchWorktree(ctx context.Context, p watch.Plan, loc *Location, prefix string) {
	p.AddPath(loc.GitDir, loc.indexPath())
	p.AddPath(loc.CommonDir, loc.excludePath())
	p.AddPath(loc.CommonDir, loc.attributesPath())
	p.AddPath(loc.GitDir, loc.sparsePath())
	p.AddPath(loc.Root, filepath.Join(loc.Root, filepath.FromSlash(prefix)))
	repo, err := loc.Open()
	if err != nil {
		return
	}
	defer repo.Objects.Close()
	w, err := openWorktree(ctx, repo, prefix)
	if err != nil {
		return
	}
	w.entered = func(s scope) {
		dir := w.path(s.dir)
		if len(s.dir) < len(w.top) {
			p.AddPath(dir, filepath.Join(dir, ignoreFile))
			p.AddPath(dir, filepath.Join(dir, attributesFile))
			return
		}
		p.AddContent(dir, func(name string, isDir bool) bool { return w.shows(s, s.dir+name, isDir) })
	}
	_, _ = w.list(ctx)
	w.files = nil
}
