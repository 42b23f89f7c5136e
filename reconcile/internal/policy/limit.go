package policy

import (
	"bytes"
	"iter"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/plaintext"
)

// withinLimits reports whether the TOML library can be given the lines, and adds a fault if not.
func (p *parser) withinLimits() bool {
	fault := plaintext.CheckTOML(bytes.Join(p.lines, []byte("\n")))
	if fault != nil {
		at := diag.Place{File: FileName, Line: fault.Line, Column: fault.Column}
		p.faults.Add(diag.LimitExceeded, at, "%s", fault.Cause).Fix("%s", fault.Fix)
	}
	return fault == nil
}

// mostFaults bounds the faults that are listed. Each takes far more memory than its cause.
const mostFaults = 1000

func (p *parser) hasTooManyFaults() bool { return len(p.faults) > mostFaults }

// add adds a fault at the word near. Past the limit it adds a last one that says so, and then none.
func (p *parser) add(code diag.Code, near, format string, args ...any) *diag.Diagnostic {
	if len(p.faults) < mostFaults {
		return p.faults.Add(code, p.place(near), format, args...)
	}
	if !p.hasTooManyFaults() {
		p.faults.Add(diag.LimitExceeded, diag.Place{File: FileName}, "%s has more than %d faults, and the others are not listed", FileName, mostFaults).
			Fix("mend those that are listed, and run again")
	}
	return new(diag.Diagnostic)
}

// entries yields those of t in the order of their keys, until there are too many faults.
func (p *parser) entries(t table) iter.Seq2[string, any] {
	return func(yield func(string, any) bool) {
		for _, key := range slices.Sorted(maps.Keys(t)) {
			if p.hasTooManyFaults() || !yield(key, t[key]) {
				return
			}
		}
	}
}

// The limits on the braces of one pattern. The matcher tries each choice in turn, so
// forty pairs of "{,}" would keep it busy for days.
const (
	maxBraces  = 100
	maxChoices = 10_000
)

// admitsPattern reports whether the matcher can be given a pattern, and adds a fault if not.
func (p *parser) admitsPattern(pattern, setting string) bool {
	if braces := strings.Count(pattern, "{"); braces == 0 || braces <= maxBraces && countChoices(pattern) <= maxChoices {
		return true
	}
	p.add(diag.LimitExceeded, pattern, "a pattern in %s has more than %d pairs of braces, or they allow more than %d choices", setting, maxBraces, maxChoices).
		Fix("use * in place of the braces, or write several patterns")
	return false
}

// quotedCharacters finds an escape or a [class], in which a brace or comma stands for itself.
var quotedCharacters = regexp.MustCompile(`(?s)\\.|\[(?:\\.|[^]])*]`)

// countChoices returns how many patterns the braces stand for: 6 for {a,b}/{c,d{e,f}}.
// It stops counting above maxChoices.
func countChoices(pattern string) int {
	type group struct{ finished, current int } // the choices before the last comma, and after it
	open := []group{{current: 1}}
	for _, c := range quotedCharacters.ReplaceAllString(pattern, "") {
		last := &open[len(open)-1]
		switch {
		case c == '{':
			open = append(open, group{current: 1})
		case len(open) == 1:
		case c == ',':
			*last = group{last.finished + last.current, 1}
		case c == '}':
			open = open[:len(open)-1]
			open[len(open)-1].current *= last.finished + last.current
		}
		if last := open[len(open)-1]; last.finished+last.current > maxChoices {
			return maxChoices + 1
		}
	}
	return open[0].current
}
