package gitsource

import (
	"context"
	"os"
	"path/filepath"
	"strings"
)

// A reaction is what an event calls for.
type reaction int

const (
	disregard reaction = iota
	wake
	rearm // what should be watched may have changed; wake too
)

// A watchPlan maps each folder to watch to filters, which judge an event by the
// name of the entry. The strongest reaction counts. Folders need not exist.
type watchPlan map[string][]func(name string) reaction

// addPath watches for path, and for each folder on the way down from top,
// since any of them can be deleted and made again.
func (p watchPlan) addPath(top, path string) {
	for ; len(path) > len(top); path = filepath.Dir(path) {
		dir, base := filepath.Dir(path), filepath.Base(path)
		p[dir] = append(p[dir], func(name string) reaction {
			if name == base {
				return rearm
			}
			return disregard
		})
	}
}

// addContent watches the entries of dir that shows accepts.
func (p watchPlan) addContent(dir string, shows func(name string, isDir bool) bool) {
	p[dir] = append(p[dir], func(name string) reaction {
		info, err := os.Lstat(filepath.Join(dir, name))
		switch isDir := err == nil && info.IsDir(); {
		case name == ignoreFile:
			return rearm
		case !shows(name, isDir):
			return disregard
		case isDir:
			return rearm
		}
		return wake
	})
}

func (o *localOrigin) watchPlan(ctx context.Context) watchPlan {
	p := watchPlan{}
	loc, err := o.locate()
	if err != nil {
		loc = &o.first // Wait for it to come back.
	}
	// Git makes HEAD, objects and refs one by one, and a repository needs them all.
	top := filepath.Dir(loc.commonDir)
	p.addPath(filepath.Dir(loc.gitDir), filepath.Join(loc.gitDir, headRef))
	p.addPath(top, filepath.Join(loc.commonDir, "objects"))
	if o.opts.Worktree {
		o.planWorktree(ctx, p, loc)
		return p
	}
	p.addPath(top, filepath.Join(loc.commonDir, packedRefsFile))
	rev, _ := parseRevision(o.opts.Ref) // New has checked it.
	refs := refReader{location: loc}
	for _, name := range refCandidates(rev.name) {
		_, _ = refs.read(name) // only to learn which files matter
	}
	for _, path := range refs.visited {
		if strings.HasPrefix(path, loc.gitDir+string(filepath.Separator)) {
			p.addPath(loc.gitDir, path)
		} else {
			p.addPath(top, path)
		}
	}
	return p
}

// planWorktree watches as much as can be listed. Snapshots report what cannot.
func (o *localOrigin) planWorktree(ctx context.Context, p watchPlan, loc *location) {
	p.addPath(loc.gitDir, loc.indexPath())
	p.addPath(loc.commonDir, loc.excludePath())
	p.addPath(loc.root, filepath.Join(loc.root, filepath.FromSlash(o.prefix())))
	repo, err := o.open()
	if err != nil {
		return
	}
	defer repo.objects.Close()
	w, err := repo.worktree(ctx, o.prefix())
	if err != nil {
		return
	}
	w.entered = func(s scope) {
		dir := w.path(s.dir)
		if len(s.dir) < len(w.top) {
			p.addPath(dir, filepath.Join(dir, ignoreFile))
			return
		}
		p.addContent(dir, func(name string, isDir bool) bool { return w.shows(s, s.dir+name, isDir) })
	}
	_, _ = w.list(ctx)
	w.files = nil
}

func (o *folderOrigin) watchPlan(ctx context.Context) watchPlan {
	p := watchPlan{}
	p.addPath(filepath.Dir(o.root), o.dir())
	p.addFolder(ctx, o.dir(), true)
	return p
}

func (p watchPlan) addFolder(ctx context.Context, dir string, isTop bool) {
	entries, isRepository, err := readFolder(ctx, dir)
	if !isTop && (isRepository || ignoresItself(dir)) {
		return
	}
	p.addContent(dir, func(string, bool) bool { return true })
	if err != nil {
		return
	}
	for _, e := range entries {
		if e.IsDir() {
			p.addFolder(ctx, filepath.Join(dir, e.Name()), false)
		}
	}
}

// ignoresItself reports whether dir has a .gitignore whose only pattern is "*".
func ignoresItself(dir string) bool {
	path := filepath.Join(dir, ignoreFile)
	if info, err := os.Lstat(path); err != nil || !info.Mode().IsRegular() {
		return false
	}
	data, _ := os.ReadFile(path)
	var patterns []string
	for line := range strings.Lines(string(data)) {
		if line = strings.TrimSpace(line); line != "" && line[0] != '#' {
			patterns = append(patterns, line)
		}
	}
	return len(patterns) == 1 && patterns[0] == "*"
}
