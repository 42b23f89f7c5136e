package desired

import (
	"bytes"
	"maps"
	"path"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/reconcile/reconcile/reconcile/api"
	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
	"github.com/reconcile/reconcile/reconcile/plaintext"
)

// Publish turns settled faults into diagnostics.
func (d *Set) Publish(faults diag.List) []api.Diagnostic {
	out := make([]api.Diagnostic, len(faults))
	excerpts := excerptsOf(faults, d.Tree)
	for i, f := range faults {
		out[i] = api.Diagnostic{Code: string(f.Code), Severity: api.Severity(f.Severity), Message: f.Message, Hint: f.Hint,
			Package: f.Package, Line: int(f.Line), Column: int(f.Column), Excerpt: excerpts[i]}
		if f.File != "" {
			out[i].File = path.Join(d.Prefix, f.File)
		}
		for _, u := range f.Missing {
			m := api.MissingDependency{PackageName: u.Package}
			if u.MinVersion != "" {
				m.RequiredMinVersion = &u.MinVersion
			}
			out[i].MissingDependencies = append(out[i].MissingDependencies, m)
		}
		for _, u := range f.Incompatible {
			out[i].IncompatibleDependencies = append(out[i].IncompatibleDependencies, api.IncompatibleDependency{PackageName: u.Package, RequiredRange: u.Range, InstalledVersion: u.Found})
		}
	}
	return out
}

// excerptsOf reads files again to quote from them, and returns the excerpts by the
// index of their fault. A fault stands without one, so a failure here is no failure.
func excerptsOf(faults diag.List, tree *manifest.Tree) map[int]*api.Excerpt {
	const mostQuoted = 200 // of each severity: nobody reads further
	seen, byFile := map[diag.Severity]int{}, map[string][]int{}
	for i, f := range faults {
		if seen[f.Severity]++; f.Line > 0 && f.Column > 0 && seen[f.Severity] <= mostQuoted {
			byFile[f.File] = append(byFile[f.File], i)
		}
	}
	excerpts := map[int]*api.Excerpt{}
	tree.ReadEach(slices.Sorted(maps.Keys(byFile)), manifest.MaxFileSize, func(file string, content []byte) {
		text, _ := plaintext.Decode(content)
		lines := lineFinder{text: text, rest: text, restLine: 1}
		for _, i := range byFile[file] {
			if line, found := lines.find(faults[i].Line); found {
				excerpts[i] = excerpt(line, int(faults[i].Column))
			}
		}
	})
	return excerpts
}

// A lineFinder is quick if lines are asked for in order. A table of lines could
// take 24 times the memory of the text.
type lineFinder struct {
	text []byte
	// rest is text from the line numbered restLine on.
	rest     []byte
	restLine uint32
}

func (l *lineFinder) find(number uint32) (line []byte, found bool) {
	if l.restLine > number {
		l.rest, l.restLine = l.text, 1
	}
	for ; l.restLine < number; l.restLine++ {
		_, rest, found := plaintext.CutLine(l.rest)
		if !found {
			return nil, false
		}
		l.rest = rest
	}
	line, _, _ = plaintext.CutLine(l.rest)
	return line, true
}

func excerpt(line []byte, column int) *api.Excerpt {
	const margin = 80
	at := 0
	for range column - 1 {
		_, size := utf8.DecodeRune(line[at:])
		at += size
	}
	from, end := max(0, at-margin), at+tokenSize(line[at:min(len(line), at+margin)])
	to := min(len(line), end+margin)
	text := func(b []byte) string { return strings.ToValidUTF8(string(b), "\ufffd") }
	e := &api.Excerpt{Before: text(line[from:at]), Token: text(line[at:end]), After: text(line[end:to])}
	if from > 0 {
		e.Before = "…" + strings.TrimLeft(e.Before, "\ufffd")
	}
	if to < len(line) {
		e.After = strings.TrimRight(e.After, "\ufffd") + "…"
	}
	return e
}

// tokenSize measures the string, word or sign at the start of b.
func tokenSize(b []byte) int {
	if bytes.HasPrefix(b, []byte(`"`)) {
		for i := 1; i < len(b); i++ {
			switch b[i] {
			case '"':
				return i + 1
			case '\\':
				i++
			}
		}
		return len(b)
	}
	size := bytes.IndexAny(b, " \t,:=[]{}\"")
	if size < 0 {
		return len(b)
	}
	return max(size, 1)
}
