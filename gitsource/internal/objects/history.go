package objects

import (
	"cmp"
	"context"
	"errors"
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
	// MergeBase is the newest of their best common ancestors, or zero if none was found.
	MergeBase plumbing.Hash
	// Contained is set if the base is the head or an ancestor of it.
	Contained bool
	// BaseCut and HeadCut are set if that side's own commits lead to one that is missing.
	BaseCut, HeadCut bool
}

// A mark says what a commit can be reached from.
type mark uint8

const (
	fromBase mark = 1 << iota
	fromHead
	fromCommon // and so it is common, but not the best
	common     = fromBase | fromHead
)

type node struct {
	id      plumbing.Hash
	parents []plumbing.Hash
	date    time.Time
	marks   mark
}

// A forkSearch spreads marks from the newest commit down, and so reads little that
// is older than the fork.
type forkSearch struct {
	read  CommitReader
	nodes map[plumbing.Hash]*node // nil for a commit that is missing
	queue []*node                 // newest first
	cut   []*node                 // those with a parent that is missing
	found []*node                 // the common ancestors, as they turned up
}

// FindFork compares the histories of two commits.
func FindFork(ctx context.Context, read CommitReader, base, head plumbing.Hash) (Fork, error) {
	w, err := spread(ctx, read, base, head)
	if err != nil {
		return Fork{}, err
	}
	fork := Fork{Contained: w.reaches(base, fromHead), BaseCut: w.isCut(fromBase), HeadCut: w.isCut(fromHead)}
	fork.MergeBase, err = w.best(ctx)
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

// hasMoreToTell goes on while the history looks cut, since that may prove to be below the fork.
func (w *forkSearch) hasMoreToTell() bool {
	aboveFork := func(n *node) bool { return n.marks&fromCommon == 0 }
	looksCut := w.isCut(fromBase) || w.isCut(fromHead)
	return slices.ContainsFunc(w.queue, aboveFork) || looksCut && len(w.queue) > 0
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
		if w.nodes[parent] == nil {
			w.cut = append(w.cut, n)
		}
	}
	return nil
}

// mark queues a commit if that adds to its marks.
func (w *forkSearch) mark(id plumbing.Hash, marks mark) error {
	n, err := w.node(id)
	if err != nil || n == nil || n.marks&marks == marks {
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
	commit, err := w.read(id)
	if err != nil || commit == nil {
		return nil, err
	}
	w.nodes[id] = &node{id: id, parents: commit.ParentHashes, date: commit.Committer.When}
	return w.nodes[id], nil
}

func (w *forkSearch) reaches(id plumbing.Hash, side mark) bool {
	return w.nodes[id] != nil && w.nodes[id].marks&side != 0
}

func (w *forkSearch) isCut(side mark) bool {
	return slices.ContainsFunc(w.cut, func(n *node) bool { return n.marks == side })
}

// best returns the newest common ancestor that is not below another. With dates
// that are equal or out of order, the walk may have found one that is.
func (w *forkSearch) best(ctx context.Context) (plumbing.Hash, error) {
	candidates := slices.DeleteFunc(w.found, func(n *node) bool { return n.marks != common })
	slices.SortStableFunc(candidates, func(a, b *node) int { return b.date.Compare(a.date) })
	for _, candidate := range candidates {
		below, err := w.isBelowAny(ctx, candidate, candidates)
		if err != nil || !below {
			return candidate.id, err
		}
	}
	return plumbing.ZeroHash, nil
}

func (w *forkSearch) isBelowAny(ctx context.Context, n *node, others []*node) (bool, error) {
	for _, other := range others {
		if other == n {
			continue
		}
		pair, err := spread(ctx, w.read, n.id, other.id)
		if err != nil || pair.reaches(n.id, fromHead) {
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
