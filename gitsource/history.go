package gitsource

import (
	"context"
	"errors"
	"fmt"
)

// MergeBase returns the ID of the commit at which the history of head left that
// of base, as git merge-base does. Both are refs as in [Options.Ref]. A remote
// is asked for as much history as it takes.
//
// The error matches [ErrRefNotFound] if either names no commit, and [ErrShallow]
// if the history ends before the answer is certain.
func (s *Source) MergeBase(ctx context.Context, base, head string) (string, error) {
	point, err := s.ForkPoint(ctx, base, head)
	return point.Commit, err
}

// A ForkPoint is where the history of a head left that of a base.
type ForkPoint struct {
	// Commit is the ID of the merge base.
	Commit string

	higher, chosen string
}

// PassedOver is [Snapshot.PassedOver] for a pattern that named the base.
func (p ForkPoint) PassedOver() (higher, chosen string) { return p.higher, p.chosen }

// ForkPoint is [Source.MergeBase], and also tells how a pattern chose the base.
func (s *Source) ForkPoint(ctx context.Context, base, head string) (ForkPoint, error) {
	fork, err := s.origin.Fork(ctx, base, head, true)
	switch {
	case err != nil:
	case !fork.MergeBase.IsZero():
		higher, chosen := fork.Base.TagsOfPattern()
		return ForkPoint{fork.MergeBase.String(), higher, chosen}, nil
	case fork.MergeBaseInDoubt:
		err = ErrShallow
	default:
		err = errors.New("they have no commit in common")
	}
	return ForkPoint{}, cannot(fmt.Sprintf("find the merge base of %s and %s in %s", base, head, s), err)
}

// IsAncestor reports whether base is head or lies in its history. Errors are as
// for [Source.MergeBase], but a remote is asked only for its latest commits.
func (s *Source) IsAncestor(ctx context.Context, base, head string) (bool, error) {
	fork, err := s.origin.Fork(ctx, base, head, false)
	if err == nil && fork.ContainedInDoubt {
		err = ErrShallow
	}
	if err != nil {
		return false, cannot(fmt.Sprintf("look for %s in the history of %s in %s", base, head, s), err)
	}
	return fork.Contained, nil
}
