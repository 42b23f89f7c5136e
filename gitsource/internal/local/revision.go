package local

import (
	"errors"
	"fmt"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"

	"github.com/go-git/go-git/v5/plumbing"
	"github.com/go-git/go-git/v5/plumbing/object"

	"github.com/reconcile/reconcile/gitsource/internal/disk"
	"github.com/reconcile/reconcile/gitsource/internal/fault"
	"github.com/reconcile/reconcile/gitsource/internal/odb"
	"github.com/reconcile/reconcile/gitsource/internal/refname"
)

// A revision is a name, and the steps from that commit to an ancestor.
type revision struct {
	name  string
	steps []step
}

// A step goes to a commit's parent, counted from 0, a number of times.
type step struct{ parent, times int }

var suffixPattern = regexp.MustCompile(`^(?:\^\{(?:commit)?\}|([~^])(\d{0,9}))`)

func parseRevision(ref string) (revision, error) {
	invalid := fmt.Errorf("ref %q is not a branch, tag or commit, with or without ~N and ^N", ref)
	rev, suffixes := revision{name: ref}, ""
	if i := strings.IndexAny(ref, "~^"); i >= 0 {
		rev.name, suffixes = ref[:i], ref[i:]
	}
	if rev.name == "@" {
		rev.name = refname.Head
	}
	if !refname.Valid(rev.name) {
		return rev, invalid
	}
	for suffixes != "" {
		m := suffixPattern.FindStringSubmatch(suffixes)
		if m == nil {
			return rev, invalid
		}
		n, err := strconv.Atoi(m[2])
		if err != nil {
			n = 1
		}
		if m[1] == "~" {
			rev.steps = append(rev.steps, step{parent: 0, times: n})
		} else if m[1] == "^" && n > 0 {
			rev.steps = append(rev.steps, step{parent: n - 1, times: 1})
		}
		suffixes = suffixes[len(m[0]):]
	}
	return rev, nil
}

// Resolve returns the commit that ref names. It reads no history beyond the steps asked for.
func (r *Repository) Resolve(ref string) (*object.Commit, error) {
	rev, err := parseRevision(ref)
	if err != nil {
		return nil, err
	}
	c, err := r.resolveName(rev.name)
	for _, s := range rev.steps {
		for i := 0; i < s.times && err == nil; i++ {
			c, err = r.parent(c, s.parent)
		}
	}
	if err != nil {
		return nil, r.Objects.Failed(err)
	}
	return c, nil
}

func (r *Repository) resolveName(name string) (*object.Commit, error) {
	if !plumbing.IsHash(name) {
		if c, err := r.resolveRef(name); c != nil || err != nil {
			return c, err
		}
	}
	if odb.IsAbbreviation(name) {
		if c, err := r.Objects.FindCommit(name); c != nil || err != nil {
			return c, err
		}
	}
	if name == refname.Head {
		return nil, fault.RefNotFound("no commit yet: commit, or use --worktree")
	}
	return nil, fault.RefNotFound("no such branch, tag or commit")
}

// resolveRef returns nil if no ref has the name.
func (r *Repository) resolveRef(name string) (*object.Commit, error) {
	refs := refReader{Location: r.Location}
	for _, full := range refCandidates(name) {
		id, err := refs.read(full)
		if err != nil {
			return nil, err
		}
		if id.IsZero() {
			continue
		}
		c, err := r.Objects.Commit(id)
		if err == nil && full == "refs/tags/"+name {
			err = checkNoSuchBranch(&refs, name, c.Hash)
		}
		return c, err
	}
	return nil, nil
}

// checkNoSuchBranch keeps a new tag from silently taking a branch's place.
func checkNoSuchBranch(refs *refReader, name string, tagged plumbing.Hash) error {
	id, err := refs.read("refs/heads/" + name)
	if err == nil && !id.IsZero() && id != tagged {
		return fmt.Errorf("it is both a branch and a tag: write refs/heads/%s or refs/tags/%[1]s", name)
	}
	return err
}

func (r *Repository) parent(c *object.Commit, n int) (*object.Commit, error) {
	if n >= len(c.ParentHashes) {
		return nil, fault.RefNotFound(fmt.Sprintf("commit %s has no parent number %d", c.Hash, n+1))
	}
	parent, err := r.Objects.Commit(c.ParentHashes[n])
	if errors.Is(err, odb.ErrMissing) && disk.Exists(filepath.Join(r.CommonDir, "shallow")) {
		return nil, fault.RefNotFound(fmt.Sprintf("this shallow clone's history ends at %s", c.Hash))
	}
	return parent, err
}

// CheckRef reports a ref that cannot name a commit in any repository.
func CheckRef(ref string) error {
	_, err := parseRevision(ref)
	return err
}

// FollowsHead reports whether ref is HEAD, or is counted from it.
func FollowsHead(ref string) bool {
	rev, err := parseRevision(ref)
	return err == nil && rev.name == refname.Head
}
