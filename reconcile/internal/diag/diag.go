// Package diag is the vocabulary in which every stage reports faults.
package diag

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// Severity is what a fault does to a commit.
type Severity string

// The severities, as [rules] spells them.
const (
	Error   Severity = "error"
	Warning Severity = "warning"
	Off     Severity = "off"
)

// A Place is what a diagnostic points at. File is relative to the package
// folder. Any part may be empty.
type Place struct {
	Package      string
	File         string
	Line, Column uint32
}

// A Diagnostic is one fault, with the way out.
type Diagnostic struct {
	Place
	Code    Code
	Message string
	Hint    string
	// Severity is usually left for Settle to fill in. A stage sets Error where
	// [rules] may not lower it, and Warning where it may not raise it.
	Severity     Severity
	Missing      []Unmet
	Incompatible []Unmet
}

// Unmet is a dependency that is absent or has the wrong version.
type Unmet struct{ Package, MinVersion, Range, Found string }

// A List collects diagnostics.
type List []Diagnostic

// Add appends a diagnostic and returns it. The pointer is good until the next Add.
func (l *List) Add(code Code, at Place, format string, args ...any) *Diagnostic {
	*l = append(*l, Diagnostic{Code: code, Place: at, Message: fmt.Sprintf(format, args...)})
	return &(*l)[len(*l)-1]
}

// Fix sets the hint.
func (d *Diagnostic) Fix(format string, args ...any) *Diagnostic {
	d.Hint = fmt.Sprintf(format, args...)
	return d
}

// Suggest puts a near name in front of the hint, unless it is empty.
func (d *Diagnostic) Suggest(name string) *Diagnostic {
	if name != "" {
		d.Hint = fmt.Sprintf("did you mean %q? Otherwise %s", name, d.Hint)
	}
	return d
}

// Settle returns a copy of l with the rules applied, without repeats or what
// is turned off, in the order of the files.
func (l List) Settle(rules map[Code]Severity) List {
	var out List
	for _, d := range l {
		ruled := cmp.Or(rules[d.Code], Rules[d.Code].Severity)
		if ruled == Off && d.Severity != Error {
			continue
		}
		d.Severity = cmp.Or(d.Severity, ruled)
		out = append(out, d)
	}
	slices.SortStableFunc(out, compare)
	return slices.CompactFunc(out, func(a, b Diagnostic) bool { return compare(a, b) == 0 })
}

func compare(a, b Diagnostic) int {
	return cmp.Or(strings.Compare(a.File, b.File), cmp.Compare(a.Line, b.Line), cmp.Compare(a.Column, b.Column),
		cmp.Compare(a.Code, b.Code), strings.Compare(a.Message, b.Message))
}

// HasErrors reports whether a settled list has an error.
func (l List) HasErrors() bool {
	return slices.ContainsFunc(l, func(d Diagnostic) bool { return d.Severity == Error })
}

// Join lists names in a sentence, cutting a long list short.
func Join(names []string) string {
	const most = 10
	switch n := len(names); {
	case n > most+1:
		return fmt.Sprintf("%s and %d more", strings.Join(names[:most], ", "), n-most)
	case n > 1:
		return strings.Join(names[:n-1], ", ") + " and " + names[n-1]
	default:
		return strings.Join(names, "")
	}
}

// Count writes a number with its noun: "1 package", "2 packages".
func Count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// Loop prints a cycle, ending on the name that it starts with.
func Loop(names []string) string {
	return strings.Join(names, " -> ") + " -> " + names[0]
}
