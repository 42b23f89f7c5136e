package diag

import (
	"unicode"

	"github.com/reconcile/reconcile/reconcile/plaintext"
)

// mostEdits is the furthest that a name is ever suggested from.
const mostEdits = 3

// A distance is how far apart two names are.
type distance struct {
	// edits counts letters added, dropped, changed or swapped with a neighbour.
	// Letter case, spaces and invisible characters count for nothing.
	edits int
	// span is the length of the words in which the names differ. What they share,
	// such as the prefix cust_, does not make them alike.
	span int
}

// isClose reports whether one name is worth suggesting for the other.
func (d distance) isClose() bool { return d.edits <= min(max(1, d.span/3), mostEdits) }

// isSlip reports whether the names are too alike to be two names.
func (d distance) isSlip() bool {
	const longWord = 9
	return d.edits <= 1 || d.edits == 2 && d.span >= longWord
}

func measure(typo, name string) distance {
	const longest = 256
	far := distance{edits: mostEdits + 1}
	if len(typo) > longest || len(name) > longest {
		return far
	}
	var buffers [2][48]rune
	a, b := appendSeen(buffers[0][:0], typo), appendSeen(buffers[1][:0], name)
	if max(len(a)-len(b), len(b)-len(a)) > mostEdits {
		return far
	}
	start, end := sharedEnds(a, b)
	span := max(wordsAround(a, start, len(a)-end), wordsAround(b, start, len(b)-end))
	a, b = toLower(a[start:len(a)-end]), toLower(b[start:len(b)-end])
	return distance{edits: plaintext.Edits(a, b, plaintext.SwapIsOneEdit), span: span}
}

// appendSeen appends the characters of s that a reader sees.
func appendSeen(seen []rune, s string) []rune {
	for _, r := range s {
		if r != ' ' && !IsInvisible(r) {
			seen = append(seen, r)
		}
	}
	return seen
}

// letters returns the characters that a reader sees, in lower case.
func letters(s string) []rune { return toLower(appendSeen(nil, s)) }

// toLower changes name in place, and returns it.
func toLower(name []rune) []rune {
	for i, r := range name {
		name[i] = unicode.ToLower(r)
	}
	return name
}

func same(a, b rune) bool { return a == b || unicode.ToLower(a) == unicode.ToLower(b) }

// sharedEnds counts the characters that a and b start with, and then end with.
func sharedEnds(a, b []rune) (start, end int) {
	shorter := min(len(a), len(b))
	for start < shorter && same(a[start], b[start]) {
		start++
	}
	for start+end < shorter && same(a[len(a)-1-end], b[len(b)-1-end]) {
		end++
	}
	return start, end
}

// wordsAround measures the words of name that name[from:to] lies in.
func wordsAround(name []rune, from, to int) int {
	withinWord := func(i int) bool {
		if i == 0 || i == len(name) {
			return false
		}
		isHump := unicode.IsLower(name[i-1]) && unicode.IsUpper(name[i])
		return !isHump && !unicode.IsPunct(name[i-1]) && !unicode.IsPunct(name[i])
	}
	if from == to { // the other name has more here, which belongs to the word before
		from = max(0, from-1)
	}
	for withinWord(from) {
		from--
	}
	for withinWord(to) {
		to++
	}
	return to - from
}
