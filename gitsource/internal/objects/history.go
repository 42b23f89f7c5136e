package objects

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sort"
	"time"

	"github.com/go-git/go-git/v5/plumbing"
	"github.com/go-git/go-git/v5/plumbing/object"
)

// A CommitReader returns a commit, or nil for one that a shallow history leaves out.
type CommitReader func(plumbing.Hash) (*object.Commit, error)

// A Fork is what the history at hand shows of a base and a head.
type Fork struct {
	// MergeBase is the newest of their best common ancestors. It is zero if they
	// have none, or if MergeBaseInDoubt is set.
	MergeBase plumbing.Hash
	// Contained is set if the base is known to be the head or an ancestor of it.
	Contained bool
	// These are set if the commits that are missing could change that answer.
	MergeBaseInDoubt, ContainedInDoubt bool
	// Base is what the name of the base stood for. It is set by whoever looked that up.
	Base Tip
}

// maxCommits bounds the commits that one comparison holds in memory.
const maxCommits = 2_000_000

// A mark says what a commit can be reached from.
type mark uint8

const (
	fromBase mark = 1 << iota
	fromHead
	fromCommon // and so it is common, but not the best
	common     = fromBase | fromHead
)

// A node is a commit. Of one that is missing, only the ID and the marks are known.
type node struct {
	id      plumbing.Hash
	parents []plumbing.Hash
	date    time.Time
	marks   mark
}

// A forkSearch spreads marks from the newest commit down, and so reads little that
// is older than the fork.
type forkSearch struct {
	read    CommitReader
	nodes   map[plumbing.Hash]*node
	queue   []*node // newest first
	missing []*node
	found   []*node // the common ancestors, as they turned up
}

// FindFork compares the histories of two commits.
//
// A missing commit may lead to any commit that is not known to lie above it. Dates
// cannot rule that out, since they tie and go backwards. So the merge base is certain
// only if one side contains the other, or all that is missing lies below the fork.
func FindFork(ctx context.Context, read CommitReader, base, head plumbing.Hash) (Fork, error) {
	w, err := spread(ctx, read, base, head)
	switch {
	case err != nil:
		return Fork{}, err
	case w.reaches(base, fromHead):
		return Fork{MergeBase: base, Contained: true}, nil
	case w.reaches(head, fromBase):
		return Fork{MergeBase: head}, nil
	}
	fork := Fork{MergeBaseInDoubt: w.isCutAboveFork(), ContainedInDoubt: w.headMayReachBase()}
	if !fork.MergeBaseInDoubt {
		fork.MergeBase, fork.MergeBaseInDoubt, err = w.best(ctx)
	}
	return fork, err
}

func spread(ctx context.Context, read CommitReader, base, head plumbing.Hash) (*forkSearch, error) {
	w := &forkSearch{read: read, nodes: map[plumbing.Hash]*node{}}
	err := errors.Join(w.mark(base, fromBase), w.mark(head, fromHead))
	for err == nil && w.hasMoreToTell() {
		next := w.queue[0]
		w.queue = w.queue[1:]
		err = cmp.Or(ctx.Err(), w.visit(next))
	}
	return w, err
}

// hasMoreToTell goes on while the history looks cut, since the cut may prove to be below the fork.
func (w *forkSearch) hasMoreToTell() bool {
	return slices.ContainsFunc(w.queue, mayBeAboveFork) || len(w.queue) > 0 && w.isCutAboveFork()
}

func mayBeAboveFork(n *node) bool { return n.marks&fromCommon == 0 }

func (w *forkSearch) isCutAboveFork() bool { return slices.ContainsFunc(w.missing, mayBeAboveFork) }

// headMayReachBase reports whether the head leads to a missing commit that is not below the base.
func (w *forkSearch) headMayReachBase() bool {
	return slices.ContainsFunc(w.missing, func(n *node) bool { return n.marks == fromHead })
}

func (w *forkSearch) visit(n *node) error {
	marks := n.marks
	if marks == common {
		w.found = append(w.found, n)
		marks |= fromCommon
	}
	for _, parent := range n.parents {
		if err := w.mark(parent, marks); err != nil {
			return err
		}
	}
	return nil
}

// mark queues a commit if that adds to its marks.
func (w *forkSearch) mark(id plumbing.Hash, marks mark) error {
	n, err := w.node(id)
	if err != nil || n.marks&marks == marks {
		return err
	}
	n.marks |= marks
	older := sort.Search(len(w.queue), func(i int) bool { return w.queue[i].date.Before(n.date) })
	w.queue = slices.Insert(w.queue, older, n)
	return nil
}

func (w *forkSearch) node(id plumbing.Hash) (*node, error) {
	if n, known := w.nodes[id]; known {
		return n, nil
	}
	if len(w.nodes) == maxCommits {
		return nil, fmt.Errorf("they lie more than %d commits apart: name a nearer base", maxCommits)
	}
	commit, err := w.read(id)
	if err != nil {
		return nil, err
	}
	n := &node{id: id}
	if commit == nil {
		w.missing = append(w.missing, n)
	} else {
		n.parents, n.date = commit.ParentHashes, commit.Committer.When
	}
	w.nodes[id] = n
	return n, nil
}

func (w *forkSearch) reaches(id plumbing.Hash, side mark) bool {
	return w.nodes[id] != nil && w.nodes[id].marks&side != 0
}

// best returns the newest common ancestor that is certain not to lie below another.
// With dates that are equal or out of order, the search may have found one that does.
func (w *forkSearch) best(ctx context.Context) (id plumbing.Hash, inDoubt bool, err error) {
	candidates := slices.DeleteFunc(w.found, func(n *node) bool { return n.marks != common })
	slices.SortStableFunc(candidates, func(a, b *node) int { return b.date.Compare(a.date) })
	for _, candidate := range candidates {
		below, err := w.mayBeBelowAny(ctx, candidate, candidates)
		if err != nil || !below {
			return candidate.id, false, err
		}
	}
	return plumbing.ZeroHash, len(candidates) > 0, nil
}

func (w *forkSearch) mayBeBelowAny(ctx context.Context, n *node, others []*node) (bool, error) {
	for _, other := range others {
		if other == n {
			continue
		}
		pair, err := spread(ctx, w.read, n.id, other.id)
		if err != nil || pair.reaches(n.id, fromHead) || pair.headMayReachBase() {
			return true, err
		}
	}
	return false, nil
}

// FromDB reads the commits of db. Unless it is shallow, one that is missing is an error.
func FromDB(db *DB, shallow bool) CommitReader {
	return func(id plumbing.Hash) (*object.Commit, error) {
		commit, err := db.Commit(id)
		if shallow && errors.Is(err, ErrMissing) {
			return nil, nil
		}
		return commit, err
	}
}
