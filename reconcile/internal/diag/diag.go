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
	// Strict is a warning in edition 1 and an error from edition 2. It is a
	// default, which [rules] can change, and never the severity of a settled fault.
	Strict Severity = "strict"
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
	// [rules] may not lower it, Warning where it may not raise it, and Strict in
	// place of the code's default.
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
	*l = append(*l, Diagnostic{Code: code, Place: at, Message: sprintf(format, args)})
	return &(*l)[len(*l)-1]
}

// Fix sets the hint.
func (d *Diagnostic) Fix(format string, args ...any) *Diagnostic {
	d.Hint = sprintf(format, args)
	return d
}

// Suggest puts a near name in front of the hint, unless it is empty.
func (d *Diagnostic) Suggest(name string) *Diagnostic {
	if name != "" {
		d.Fix("did you mean %q? Otherwise %s", name, d.Hint)
	}
	return d
}

// Strictness is what a repository says about the weight of faults.
type Strictness struct {
	Edition int
	Rules   map[Code]Severity
}

// Reports says whether faults of a code are reported here at all.
func (s Strictness) Reports(code Code) bool { return s.weigh(Diagnostic{Code: code}) != Off }

// weigh returns the severity that a fault has here.
func (s Strictness) weigh(d Diagnostic) Severity {
	usual, fixed := Rules[d.Code].Severity, d.Severity
	ruled := cmp.Or(s.Rules[d.Code], usual)
	if fixed == Strict {
		// "error" for a code that always was one asks for no more than edition 1 had.
		if s.Rules[d.Code] == "" || ruled == Error && usual == Error {
			ruled = Strict
		}
		fixed = ""
	}
	switch {
	case ruled == Off && fixed != Error:
		return Off
	case fixed != "":
		return fixed
	case ruled != Strict:
		return ruled
	case s.Edition >= 2:
		return Error
	}
	return Warning
}

// Settle returns a copy of l with each severity decided, without repeats or what
// is turned off, in the order of the files.
func (l List) Settle(s Strictness) List {
	var out List
	for _, d := range l {
		d.Severity = s.weigh(d)
		if d.Severity != Off {
			out = append(out, d)
		}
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
	names = slices.Clone(names)
	for i, name := range names {
		names[i] = Show(name)
	}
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
