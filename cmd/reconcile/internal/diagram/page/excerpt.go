package page

import (
	"crypto/sha256"
	"fmt"
	"slices"
)

// An excerpt is the start of a list.
type excerpt[T any] struct {
	Shown []T
	Total int
}

// More is how many entries are not shown.
func (e excerpt[T]) More() int { return e.Total - len(e.Shown) }

func first[T any](limit int, list []T) excerpt[T] {
	return excerpt[T]{list[:min(limit, len(list))], len(list)}
}

// urgentFirst is [first] of the urgent entries, followed by the rest.
func urgentFirst[T any](limit int, list []T, urgent func(T) bool) excerpt[T] {
	return first(limit, slices.Concat(split(list, urgent)))
}

// split copies the entries that match, and the rest, into new slices.
func split[T any](list []T, match func(T) bool) (yes, no []T) {
	for _, entry := range list {
		if match(entry) {
			yes = append(yes, entry)
		} else {
			no = append(no, entry)
		}
	}
	return yes, no
}

// ids gives the entries of a list IDs that outlast a refresh, so that what is
// unfolded stays so. It counts how often each name has been given.
type ids map[string]int

func (given ids) next(kind, name string) string {
	given[name]++
	return fmt.Sprintf("%s-%.6x-%d", kind, sha256.Sum256([]byte(name)), given[name])
}
