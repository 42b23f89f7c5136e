package checkout

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/go-git/go-git/v5/plumbing"
	"github.com/go-git/go-git/v5/plumbing/object"

	"github.com/reconcile/reconcile/gitsource/internal/objects"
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
		rev.name = objects.Head
	}
	if !objects.UsableRef(rev.name) {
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

// Resolve returns what ref names. It reads no history beyond the steps asked for.
func (r *Repository) Resolve(ref string) (objects.Tip, error) {
	rev, err := parseRevision(ref)
	if err != nil {
		return objects.Tip{}, err
	}
	tip, err := r.resolveName(rev.name)
	for _, s := range rev.steps {
		for i := 0; i < s.times && err == nil; i++ {
			tip, err = r.parent(tip.Commit, s.parent)
		}
	}
	if err != nil {
		return objects.Tip{}, r.Objects.Failed(err)
	}
	return tip, nil
}

func (r *Repository) resolveName(name string) (objects.Tip, error) {
	if pattern, ok := objects.ParseTagPattern(name); ok {
		return r.resolvePattern(pattern)
	}
	if !plumbing.IsHash(name) {
		tip, err := r.resolveRef(name)
		if tip.Commit != nil || err != nil {
			return tip, err
		}
	}
	if objects.IsAbbreviation(name) {
		commit, err := r.Objects.FindCommit(name)
		if commit != nil || err != nil {
			return objects.Tip{Commit: commit}, err
		}
	}
	if name == objects.Head {
		return objects.Tip{}, objects.RefNotFound("no commit yet: commit, or use --worktree")
	}
	return objects.Tip{}, objects.RefNotFound("no such branch, tag or commit")
}

func (r *Repository) resolvePattern(pattern objects.TagPattern) (objects.Tip, error) {
	names, err := (&refReader{Location: r.Location}).list(pattern.Folder())
	if err != nil {
		return objects.Tip{}, err
	}
	highest, passedOver, err := pattern.Highest(names)
	if err != nil {
		return objects.Tip{}, err
	}
	tip, err := r.resolveName(highest)
	tip.PassedOver = passedOver
	return tip, err
}

// resolveRef returns no commit if no ref has the name.
func (r *Repository) resolveRef(name string) (objects.Tip, error) {
	refs := refReader{Location: r.Location}
	for _, full := range refCandidates(name) {
		id, err := refs.read(full)
		if err != nil {
			return objects.Tip{}, err
		}
		if id.IsZero() {
			continue
		}
		tip, err := r.Objects.Tip(full, id)
		if err == nil && full == objects.Tags+name {
			err = checkNoSuchBranch(&refs, name, tip.Commit.Hash)
		}
		return tip, err
	}
	return objects.Tip{}, nil
}

// checkNoSuchBranch keeps a new tag from silently taking a branch's place.
func checkNoSuchBranch(refs *refReader, name string, tagged plumbing.Hash) error {
	id, err := refs.read("refs/heads/" + name)
	if err == nil && !id.IsZero() && id != tagged {
		return fmt.Errorf("it is both a branch and a tag: write refs/heads/%s or refs/tags/%[1]s", name)
	}
	return err
}

func (r *Repository) parent(c *object.Commit, n int) (objects.Tip, error) {
	if n >= len(c.ParentHashes) {
		return objects.Tip{}, objects.RefNotFound(fmt.Sprintf("commit %s has no parent number %d", c.Hash, n+1))
	}
	parent, err := r.Objects.Tip("", c.ParentHashes[n])
	if errors.Is(err, objects.ErrMissing) && r.IsShallow() {
		return objects.Tip{}, objects.RefNotFound(fmt.Sprintf("this shallow clone's history ends at %s", c.Hash))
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
	return err == nil && rev.name == objects.Head
}
