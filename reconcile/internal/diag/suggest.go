package diag

import (
	"slices"
	"strings"
)

// A Speller finds the known name nearest to a mistyped one, in logarithmic time.
//
// A slip leaves the start or the end of a name intact, so only the neighbours
// of the name in two sorted lists are measured: one of the names, and one of
// the names written backwards.
type Speller struct{ forward, backward []spelling }

type spelling struct{ folded, name string }

// NewSpeller indexes names.
func NewSpeller(names []string) *Speller {
	s := new(Speller)
	for _, name := range names {
		folded := strings.ToLower(name)
		s.forward = append(s.forward, spelling{folded, name})
		s.backward = append(s.backward, spelling{reverse(folded), name})
	}
	slices.SortFunc(s.forward, compareSpellings)
	slices.SortFunc(s.backward, compareSpellings)
	return s
}

func compareSpellings(a, b spelling) int {
	if c := strings.Compare(a.folded, b.folded); c != 0 {
		return c
	}
	return strings.Compare(a.name, b.name)
}

func reverse(s string) string {
	runes := []rune(s)
	slices.Reverse(runes)
	return string(runes)
}

// Nearest returns the name that is closest to typo, or "" if none is close.
func (s *Speller) Nearest(typo string) string {
	return s.NearestPossible(typo, func(string) bool { return true })
}

// NearestPossible is Nearest among the names that could stand in typo's place.
func (s *Speller) NearestPossible(typo string, possible func(name string) bool) string {
	folded := strings.ToLower(typo)
	best, fewest := "", mostEdits+1
	for _, c := range slices.Concat(neighbours(s.forward, folded), neighbours(s.backward, reverse(folded))) {
		d := measure(typo, c.name)
		if c.name != typo && d.edits < min(fewest, len(typo)) && d.isClose() && possible(c.name) {
			best, fewest = c.name, d.edits
		}
	}
	return best
}

func neighbours(sorted []spelling, folded string) []spelling {
	const eachSide = 24
	i, _ := slices.BinarySearchFunc(sorted, spelling{folded: folded}, compareSpellings)
	return sorted[max(0, i-eachSide):min(len(sorted), i+eachSide)]
}

// Nearest is [Speller.Nearest] for a single look-up.
func Nearest(typo string, names []string) string { return NewSpeller(names).Nearest(typo) }
