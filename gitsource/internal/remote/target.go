package remote

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/go-git/go-git/v5/plumbing"
	"github.com/go-git/go-git/v5/plumbing/protocol/packp"
	"github.com/go-git/go-git/v5/plumbing/protocol/packp/capability"

	"github.com/reconcile/reconcile/gitsource/internal/objects"
)

// errNoSuchRef reports a ref that the remote does not have.
const errNoSuchRef = objects.RefNotFound("the remote has no such branch, tag or commit")

// A target is what a ref stands for on the remote.
type target struct {
	ref   string          // the full name, or "" for an ID
	name  string          // a whole or abbreviated ID, of a commit or a tag
	wants []plumbing.Hash // what to ask for
	// search is set if the commit cannot be asked for by itself, and must be
	// looked for in the whole history of wants.
	search bool
	// passedOver is as in objects.Tip.
	passedOver string
}

func findTarget(refs *packp.AdvRefs, ref string) (target, error) {
	if pattern, ok := objects.ParseTagPattern(ref); ok {
		return findHighest(refs, pattern)
	}
	full, id, err := findRef(refs, ref)
	switch {
	case err != nil:
		return target{}, err
	case !id.IsZero():
		return target{ref: full, name: id.String(), wants: []plumbing.Hash{id}}, nil
	case !objects.IsAbbreviation(ref):
		return target{}, errNoSuchRef
	}
	all := target{name: ref, search: true}
	direct := refs.Capabilities.Supports(capability.AllowReachableSHA1InWant)
	for name, id := range refs.References {
		direct = direct || strings.EqualFold(id.String(), ref)
		if strings.HasPrefix(name, "refs/heads/") || strings.HasPrefix(name, "refs/tags/") {
			all.wants = append(all.wants, id)
		}
	}
	if direct && plumbing.IsHash(ref) {
		return target{name: ref, wants: []plumbing.Hash{plumbing.NewHash(ref)}}, nil
	}
	if len(all.wants) == 0 {
		return target{}, errNoSuchRef
	}
	return all, nil
}

func findHighest(refs *packp.AdvRefs, pattern objects.TagPattern) (target, error) {
	release, passedOver, err := pattern.Highest(slices.Collect(maps.Keys(refs.References)))
	id := refs.References[release]
	return target{ref: release, name: id.String(), wants: []plumbing.Hash{id}, passedOver: passedOver}, err
}

// findRef returns the full name and the value of a ref, which is zero if none has the name.
func findRef(refs *packp.AdvRefs, name string) (full string, id plumbing.Hash, err error) {
	switch {
	case name == objects.Head && refs.Head != nil:
		return name, *refs.Head, nil
	case name == objects.Head, plumbing.IsHash(name):
		return "", id, nil
	}
	peeled := func(full string) plumbing.Hash { return cmp.Or(refs.Peeled[full], refs.References[full]) }
	tag, branch := peeled(objects.Tags+name), peeled("refs/heads/"+name)
	if !tag.IsZero() && !branch.IsZero() && tag != branch {
		return "", id, fmt.Errorf("it is both a branch and a tag: write refs/heads/%s or refs/tags/%[1]s", name)
	}
	for _, prefix := range []string{"", "refs/", objects.Tags, "refs/heads/"} {
		if id, ok := refs.References[prefix+name]; ok {
			return prefix + name, id, nil
		}
	}
	return "", id, nil
}

// find returns the commit of t, or errNoSuchRef if db lacks it.
func (t target) find(db *objects.DB) (objects.Tip, error) {
	commit, err := db.FindCommit(t.name)
	switch {
	case err != nil:
		return objects.Tip{}, err
	case commit == nil:
		return objects.Tip{}, errNoSuchRef
	case t.ref == "":
		return objects.Tip{Commit: commit}, nil
	}
	tip, err := db.Tip(t.ref, plumbing.NewHash(t.name))
	tip.PassedOver = t.passedOver
	return tip, err
}
