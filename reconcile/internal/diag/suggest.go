package diag

import (
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"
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
	const neighbours, longest = 24, 256
	if len(typo) > longest {
		return ""
	}
	best, limit := "", max(2, len(typo)/3)
	search := func(sorted []spelling, folded string) {
		i, _ := slices.BinarySearchFunc(sorted, spelling{folded: folded}, compareSpellings)
		for _, c := range sorted[max(0, i-neighbours):min(len(sorted), i+neighbours)] {
			if gap := len(c.folded) - len(folded); max(gap, -gap) > limit || c.name == typo {
				continue
			}
			if d := levenshtein.ComputeDistance(folded, c.folded); d <= limit && d < len(typo) {
				best, limit = c.name, d-1
			}
		}
	}
	search(s.forward, strings.ToLower(typo))
	search(s.backward, reverse(strings.ToLower(typo)))
	return best
}

// Nearest is [Speller.Nearest] for a single look-up.
func Nearest(typo string, names []string) string { return NewSpeller(names).Nearest(typo) }
