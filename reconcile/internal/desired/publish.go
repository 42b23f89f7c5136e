package desired

import (
	"bytes"
	"path"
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
	quoter := quoter{tree: d.Tree}
	for i, f := range faults {
		out[i] = api.Diagnostic{Code: string(f.Code), Severity: api.Severity(f.Severity), Message: f.Message, Hint: f.Hint,
			Package: f.Package, Line: int(f.Line), Column: int(f.Column), Excerpt: quoter.quote(f)}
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

// A quoter reads files again to quote from them. Faults come in order of file.
type quoter struct {
	tree *manifest.Tree
	file string
	text []byte
	// rest is text from the line numbered restLine on. A table of lines could take
	// 24 times the memory of the file.
	rest     []byte
	restLine uint32
	buf      bytes.Buffer
	quoted   map[diag.Severity]int
}

func (q *quoter) quote(f diag.Diagnostic) *api.Excerpt {
	const mostQuoted = 200 // of each severity: nobody reads further
	if q.quoted == nil {
		q.quoted = map[diag.Severity]int{}
	}
	if q.quoted[f.Severity]++; f.Line == 0 || f.Column == 0 || q.quoted[f.Severity] > mostQuoted {
		return nil
	}
	if f.File != q.file {
		q.file, q.text, q.restLine = f.File, nil, 0
		// The diagnostic stands without its excerpt, so a failure here is no failure.
		if fits, err := q.tree.Read(&q.buf, f.File, manifest.MaxFileSize); fits && err == nil {
			q.text, _ = plaintext.Decode(q.buf.Bytes())
		}
	}
	line, found := q.line(f.Line)
	if !found {
		return nil
	}
	return excerpt(line, int(f.Column))
}

// line returns a line of the current file, counting from 1.
func (q *quoter) line(number uint32) (line []byte, found bool) {
	if q.restLine == 0 || q.restLine > number {
		q.rest, q.restLine = q.text, 1
	}
	for ; q.restLine < number; q.restLine++ {
		_, rest, found := plaintext.CutLine(q.rest)
		if !found {
			return nil, false
		}
		q.rest = rest
	}
	line, _, _ = plaintext.CutLine(q.rest)
	return line, q.text != nil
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
