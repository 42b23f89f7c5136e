package watch

import (
	"context"
	"os"
	"path/filepath"
	"strings"

	"github.com/reconcile/reconcile/gitsource/internal/disk"
)

const ignoreFile = ".gitignore"

// A reaction is what an event calls for.
type reaction int

const (
	disregard reaction = iota
	wake
	rearm // what should be watched may have changed; wake too
)

// A Plan maps each folder to watch to filters, which judge an event by the
// name of the entry. The strongest reaction counts. Folders need not exist.
type Plan map[string][]func(name string) reaction

// AddPath watches for path, and for each folder on the way down from top,
// since any of them can be deleted and made again.
func (p Plan) AddPath(top, path string) {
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

// AddLinks watches for what would make an absolute path lead elsewhere: each link
// on the way, through links to links, and the first name that is missing.
// It returns where the path leads now.
func (p Plan) AddLinks(path string) string {
	const maxLinks = 40 // as in Linux
	budget := maxLinks
	return p.follow("", path, &budget)
}

// follow resolves path, which if relative starts at dir, a path without links.
func (p Plan) follow(dir, path string, budget *int) string {
	if filepath.IsAbs(path) {
		volume := filepath.VolumeName(path)
		dir, path = volume+string(filepath.Separator), path[len(volume):]
	}
	for name := range strings.SplitSeq(filepath.ToSlash(path), "/") {
		next := filepath.Join(dir, name)
		target, err := os.Readlink(next)
		isLink := err == nil
		if isLink || !disk.Exists(next) {
			p.AddPath(dir, next)
		}
		if isLink && *budget > 0 {
			*budget--
			next = p.follow(dir, target, budget)
		}
		dir = next
	}
	return dir
}

// AddContent watches the entries of dir that shows accepts.
func (p Plan) AddContent(dir string, shows func(name string, isDir bool) bool) {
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

// AddTree watches all that lies below dir, but for repositories and folders that ignore themselves.
func (p Plan) AddTree(ctx context.Context, dir string) { p.addFolder(ctx, dir, true) }

// Heeds reports whether a change to path causes a wake.
func (p Plan) Heeds(path string) bool { return p.react(path) != disregard }

func (p Plan) react(path string) reaction {
	r := disregard
	for _, filter := range p[filepath.Dir(path)] {
		r = max(r, filter(filepath.Base(path)))
	}
	return r
}

func (p Plan) addFolder(ctx context.Context, dir string, isTop bool) {
	entries, isRepository, err := disk.ReadFolder(ctx, dir)
	if !isTop && (isRepository || ignoresItself(dir)) {
		return
	}
	p.AddContent(dir, func(string, bool) bool { return true })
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
	data, _ := disk.ReadFile(path, disk.MaxFile)
	var patterns []string
	for line := range strings.Lines(string(data)) {
		if line = strings.TrimSpace(line); line != "" && line[0] != '#' {
			patterns = append(patterns, line)
		}
	}
	return len(patterns) == 1 && patterns[0] == "*"
}
