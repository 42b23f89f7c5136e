package local

import (
	"path/filepath"
	"strings"

	"github.com/reconcile/reconcile/gitsource/internal/refname"
	"github.com/reconcile/reconcile/gitsource/internal/watch"
)

// WatchRepository adds to p what makes l a repository. Git makes those parts one by one.
func (l *Location) WatchRepository(p watch.Plan) {
	p.AddPath(filepath.Dir(l.GitDir), filepath.Join(l.GitDir, refname.Head))
	p.AddPath(filepath.Dir(l.CommonDir), filepath.Join(l.CommonDir, "objects"))
}

// WatchRef adds to p each file that has a say in what ref names.
func (l *Location) WatchRef(p watch.Plan, ref string) {
	top := filepath.Dir(l.CommonDir)
	p.AddPath(top, filepath.Join(l.CommonDir, packedRefsFile))
	rev, _ := parseRevision(ref) // The caller has checked it.
	refs := refReader{Location: l}
	if pattern, ok := refname.ParsePattern(rev.name); ok {
		dir := refs.path(pattern.Folder())
		p.AddPath(top, dir)
		p.AddContent(dir, func(name string, _ bool) bool { return pattern.IsRelease(pattern.Folder() + name) })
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
