package checkout

import (
	"encoding/hex"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/go-git/go-git/v5/plumbing"

	"github.com/reconcile/reconcile/gitsource/internal/disk"
	"github.com/reconcile/reconcile/gitsource/internal/objects"
)

const (
	packedRefsFile = "packed-refs"
	maxPackedRefs  = 256 << 20
	maxSymrefDepth = 5
)

// refCandidates returns the full names that name may stand for, in the order of gitrevisions(7).
func refCandidates(name string) []string {
	if name == objects.Head {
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
	return strings.HasSuffix(name, objects.Head) && strings.Trim(name, "ABCDEFGHIJKLMNOPQRSTUVWXYZ_") == ""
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
	data, err := disk.ReadFile(path, disk.MaxFile)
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
		return id, target, strings.HasPrefix(target, "refs/") && objects.ValidRef(target)
	}
	if end := strings.IndexAny(value, " \t\r\n"); end >= 0 {
		value = value[:end] // FETCH_HEAD goes on after the ID.
	}
	id = plumbing.NewHash(value)
	return id, "", plumbing.IsHash(value) && !id.IsZero()
}

func (r *refReader) readPacked(name string) (plumbing.Hash, error) {
	var found plumbing.Hash
	err := r.scanPacked(func(ref string, id plumbing.Hash) bool {
		if ref == name {
			found = id
		}
		return ref != name
	})
	return found, err
}

// list returns the full names of the refs in a folder, such as refs/tags/, and may repeat some.
func (r *refReader) list(folder string) ([]string, error) {
	entries, err := os.ReadDir(r.path(folder))
	if err != nil && !disk.IsAbsent(err) {
		return nil, err
	}
	var names []string
	for _, e := range entries {
		if !e.IsDir() {
			names = append(names, folder+e.Name())
		}
	}
	err = r.scanPacked(func(ref string, _ plumbing.Hash) bool { // last, as in read
		if strings.HasPrefix(ref, folder) {
			names = append(names, ref)
		}
		return true
	})
	return names, err
}

func (r *refReader) scanPacked(visit func(ref string, id plumbing.Hash) (more bool)) error {
	path := filepath.Join(r.CommonDir, packedRefsFile)
	data, err := disk.ReadFile(path, maxPackedRefs)
	if err != nil && !disk.IsAbsent(err) {
		return err
	}
	if !parsePackedRefs(string(data), visit) {
		return fmt.Errorf("%s is corrupt: repair it, or clone again", path)
	}
	return nil
}

// parsePackedRefs returns false if it comes to a line that is malformed.
func parsePackedRefs(data string, visit func(ref string, id plumbing.Hash) (more bool)) bool {
	for line := range strings.Lines(data) {
		if line[0] == '#' || line[0] == '^' {
			continue
		}
		digits, ref, _ := strings.Cut(line, " ")
		var id plumbing.Hash
		if len(digits) != hex.EncodedLen(len(id)) || !strings.HasSuffix(ref, "\n") {
			return false
		}
		if _, err := hex.Decode(id[:], []byte(digits)); err != nil {
			return false
		}
		if !visit(strings.TrimRight(ref, "\r\n"), id) {
			break
		}
	}
	return true
}
