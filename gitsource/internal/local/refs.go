package local

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/go-git/go-git/v5/plumbing"

	"github.com/reconcile/reconcile/gitsource/internal/disk"
	"github.com/reconcile/reconcile/gitsource/internal/refname"
)

const (
	packedRefsFile = "packed-refs"
	maxSymrefDepth = 5
)

// refCandidates returns the full names that name may stand for, in the order of gitrevisions(7).
func refCandidates(name string) []string {
	if name == refname.Head {
		return []string{name}
	}
	var names []string
	if strings.HasPrefix(name, "refs/") || isPseudoRef(name) {
		names = append(names, name)
	}
	return append(names, "refs/"+name, "refs/tags/"+name, "refs/heads/"+name,
		"refs/remotes/"+name, "refs/remotes/"+name+"/HEAD")
}

func isPseudoRef(name string) bool {
	return strings.HasSuffix(name, refname.Head) && strings.Trim(name, "ABCDEFGHIJKLMNOPQRSTUVWXYZ_") == ""
}

// A refReader reads the refs of one repository at about one moment.
//
// Unlike go-git it never falls back from a damaged loose ref to its packed
// value, which would be an old commit.
type refReader struct {
	*Location
	// visited has the file of each ref that was looked for, found or not.
	visited []string
}

// path returns where the loose form of a ref is kept.
func (r *refReader) path(name string) string {
	dir := r.CommonDir
	if !strings.HasPrefix(name, "refs/") || strings.HasPrefix(name, "refs/worktree/") || strings.HasPrefix(name, "refs/bisect/") {
		dir = r.GitDir
	}
	return filepath.Join(dir, filepath.FromSlash(name))
}

// read returns what a full ref points to, or the zero hash if it does not exist.
func (r *refReader) read(name string) (plumbing.Hash, error) {
	for range maxSymrefDepth {
		value, found, err := r.readLoose(name)
		if err != nil {
			return plumbing.ZeroHash, err
		}
		if !found {
			// Git packs a ref before deleting its file, so this order misses nothing.
			return r.readPacked(name)
		}
		id, target, ok := parseLooseRef(value)
		if !ok {
			return id, fmt.Errorf("%s is corrupt: set it again with git update-ref", r.path(name))
		}
		if target == "" {
			return id, nil
		}
		name = target
	}
	return plumbing.ZeroHash, fmt.Errorf("symbolic ref %s is in a loop", name)
}

func (r *refReader) readLoose(name string) (value string, found bool, err error) {
	path := r.path(name)
	r.visited = append(r.visited, path)
	if target, err := os.Readlink(path); err == nil && strings.HasPrefix(target, "refs/") {
		return "ref: " + target, true, nil // core.preferSymlinkRefs
	}
	data, err := os.ReadFile(path)
	if err == nil {
		return string(data), true, nil
	}
	if info, statErr := os.Stat(path); disk.IsAbsent(err) || statErr == nil && info.IsDir() {
		return "", false, nil
	}
	return "", false, err
}

// parseLooseRef returns an ID, or the target of a symbolic ref.
func parseLooseRef(value string) (id plumbing.Hash, target string, ok bool) {
	if target, ok := strings.CutPrefix(value, "ref:"); ok {
		target = strings.TrimSpace(target)
		return id, target, strings.HasPrefix(target, "refs/") && refname.Valid(target)
	}
	if end := strings.IndexAny(value, " \t\r\n"); end >= 0 {
		value = value[:end] // FETCH_HEAD goes on after the ID.
	}
	id = plumbing.NewHash(value)
	return id, "", plumbing.IsHash(value) && !id.IsZero()
}

func (r *refReader) readPacked(name string) (plumbing.Hash, error) {
	path := filepath.Join(r.CommonDir, packedRefsFile)
	data, err := os.ReadFile(path)
	if err != nil && !disk.IsAbsent(err) {
		return plumbing.ZeroHash, err
	}
	id, ok := findPackedRef(string(data), name)
	if !ok {
		return id, fmt.Errorf("%s is corrupt: repair it, or clone again", path)
	}
	return id, nil
}

// findPackedRef returns the zero hash if name is absent, and false if the file is malformed.
func findPackedRef(data, name string) (plumbing.Hash, bool) {
	for line := range strings.Lines(data) {
		if line[0] == '#' || line[0] == '^' {
			continue
		}
		hex, ref, _ := strings.Cut(line, " ")
		if len(hex) != 2*len(plumbing.ZeroHash) || !strings.HasSuffix(ref, "\n") {
			return plumbing.ZeroHash, false
		}
		if strings.TrimRight(ref, "\r\n") == name {
			return plumbing.NewHash(hex), plumbing.IsHash(hex)
		}
	}
	return plumbing.ZeroHash, true
}
