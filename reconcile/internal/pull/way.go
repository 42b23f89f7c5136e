package pull

import (
	"context"
	"io/fs"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/reconcile/reconcile/reconcile/api"
	"github.com/reconcile/reconcile/reconcile/internal/diag"
)

// checkWay refuses each update that would lose uncommitted work, or pass through a link.
func (p *pull) checkWay(ctx context.Context) error {
	var reachable []string
	owners := map[string]*update{}
	for _, u := range p.updates {
		if u.ours != nil && u.ours.IsPacked() || !p.checkObstacles(u) {
			continue
		}
		for _, c := range u.changes {
			reachable, owners[u.pathOf(c)] = append(reachable, u.pathOf(c)), u
		}
	}
	if len(reachable) == 0 {
		return nil
	}
	uncommitted, err := p.Tree.Uncommitted(ctx, reachable)
	atRisk := map[*update][]string{}
	for _, file := range slices.Sorted(maps.Keys(uncommitted)) {
		atRisk[owners[file]] = append(atRisk[owners[file]], file)
	}
	for u, files := range atRisk {
		p.refuseUncommitted(u, files, uncommitted)
	}
	return err
}

func (p *pull) refuseUncommitted(u *update, files []string, states map[string]string) {
	const mostNamed = 5
	var clauses []string
	for _, file := range files[:min(len(files), mostNamed)] {
		clauses = append(clauses, p.fromRoot(file)+" is "+states[file])
	}
	if len(files) > mostNamed {
		clauses = append(clauses, "and "+diag.Count(len(files)-mostNamed, "other file"))
	}
	p.refuse(u.key, files[0], "pulling %s would lose work that is not committed: %s", u.key, strings.Join(clauses, ", ")).
		Fix("commit that work, stash it or move it away; or name only the other packages")
}

// checkObstacles reports whether each file of an update can be reached on the disk.
func (p *pull) checkObstacles(u *update) bool {
	deleted := map[string]bool{}
	for _, c := range u.changes {
		deleted[p.onDisk(u.pathOf(c))] = c.Change == api.AssetDeleted
	}
	for _, c := range u.changes {
		file := u.pathOf(c)
		for name := file; name != "."; name = path.Dir(name) {
			if what := obstacleAt(p.onDisk(name), name == file, deleted); what != "" {
				p.refuse(u.key, name, "cannot write %s of %s, because %s is %s", p.fromRoot(file), u.key, p.fromRoot(name), what).
					Fix("move it away, commit that, and pull again")
				return false
			}
		}
	}
	return true
}

// obstacleAt says what lies at a path where a file or a folder is needed, or returns "".
func obstacleAt(onDisk string, needsFile bool, deleted map[string]bool) string {
	info, err := os.Lstat(onDisk)
	switch {
	case err != nil: // If it is not simply absent, Git's status reports the error.
		return ""
	case info.Mode().IsRegular() && (needsFile || deleted[onDisk]):
		return ""
	case info.Mode().IsRegular():
		return "a file, and not a folder"
	case !info.IsDir():
		return "a link or a special file"
	case needsFile && !isEmptiedBy(deleted, onDisk):
		return "a folder, and not a file"
	}
	if _, err := os.Lstat(filepath.Join(onDisk, ".git")); err == nil {
		return "a submodule or another repository"
	}
	return ""
}

// isEmptiedBy reports whether a folder goes away with the deleted files.
func isEmptiedBy(deleted map[string]bool, dir string) bool {
	entries, err := os.ReadDir(dir)
	stays := func(entry fs.DirEntry) bool {
		inner := filepath.Join(dir, entry.Name())
		return !deleted[inner] && (!entry.IsDir() || !isEmptiedBy(deleted, inner))
	}
	return err == nil && len(entries) > 0 && !slices.ContainsFunc(entries, stays)
}

// warnOfIgnored warns of the added files that the next commit would lack.
func (p *pull) warnOfIgnored(ctx context.Context) error {
	var added []string
	for _, u := range p.updates {
		for _, c := range u.changes {
			if c.Change == api.AssetAdded {
				added = append(added, u.pathOf(c))
			}
		}
	}
	if len(added) == 0 || p.isRefused() {
		return nil
	}
	ignored, err := p.Tree.Ignored(ctx, added)
	if len(ignored) > 0 {
		p.Faults.Add(diag.PulledFileIgnored, diag.Place{File: ignored[0]}, "Git ignores %s, so a commit will still differ from the platform", diag.Join(ignored)).
			Fix("add each with `git add --force`; or, for a Creatio package that does not need them, list them in .clio/clioignore")
	}
	return err
}
