package diag

import (
	"math/bits"
	"slices"
)

// A Vocabulary is a short list of names that is known not to be complete. Most
// names that it lacks are therefore no mistake, and it passes them quickly.
type Vocabulary struct {
	names    []string
	outlines []outline
}

// NewVocabulary indexes names, which must be ASCII.
func NewVocabulary(names []string) Vocabulary {
	v := Vocabulary{names: names}
	for _, name := range names {
		v.outlines = append(v.outlines, outlineOf(name))
	}
	return v
}

// Names returns the list.
func (v Vocabulary) Names() []string { return v.names }

// Misspelt returns the name that written can only be a slip for, or "". It asks
// for more than [Nearest] does, because written may be a name in its own right.
func (v Vocabulary) Misspelt(written string) string {
	best, fewest, rough := "", mostEdits+1, outlineOf(written)
	for i, name := range v.names {
		if !rough.resembles(v.outlines[i]) {
			continue
		}
		if name == written {
			return ""
		}
		d := measure(written, name)
		if d.edits < fewest && d.isSlip() && !isOtherWord(written, name) {
			best, fewest = name, d.edits
		}
	}
	return best
}

// An outline is which ASCII characters a name has, in either case, and how many.
type outline struct {
	present uint32
	length  int
}

func outlineOf(name string) (o outline) {
	for i := range len(name) {
		if c := name[i]; c > ' ' && c < 0x80 {
			o.present |= 1 << (c % 32)
			o.length++
		}
	}
	return o
}

// resembles is false if two edits cannot turn one name into the other.
func (o outline) resembles(p outline) bool {
	return max(o.length-p.length, p.length-o.length) <= 2 && bits.OnesCount32(o.present^p.present) <= 4
}

// isOtherWord reports whether written has a letter that a short name lacks, as
// "stage" and "states" have to "state". That often makes a word of its own.
func isOtherWord(written, name string) bool {
	const short = 5
	if len(name) > short {
		return false
	}
	got, want := letters(written), letters(name)
	isDoubled := slices.Equal(slices.Compact(slices.Clone(got)), slices.Compact(slices.Clone(want)))
	slices.Sort(got)
	slices.Sort(want)
	return !isDoubled && len(got) >= len(want) && !slices.Equal(got, want)
}
