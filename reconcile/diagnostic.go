package reconcile

import (
	"bytes"
	"path"
	"strings"
	"unicode/utf8"

	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
)

// Severity says whether a diagnostic stops the pass.
type Severity string

// The severities.
const (
	SeverityError   Severity = "error"
	SeverityWarning Severity = "warning"
)

// A Diagnostic is one fault, with the way out. Its text may quote package
// files, so escape it for wherever it is shown.
type Diagnostic struct {
	Code     string   `json:"code"`
	Severity Severity `json:"severity"`
	Message  string   `json:"message"`
	Hint     string   `json:"hint"`
	Package  string   `json:"package"`
	// File is relative to the root of the repository. Line and Column count from
	// 1, columns in characters, and are 0 where they do not apply.
	File    string   `json:"file"`
	Line    int      `json:"line"`
	Column  int      `json:"column"`
	Excerpt *Excerpt `json:"excerpt,omitempty"`

	MissingDependencies      []MissingDependency      `json:"missingDependencies,omitempty"`
	IncompatibleDependencies []IncompatibleDependency `json:"incompatibleDependencies,omitempty"`
}

// An Excerpt is the line that a diagnostic points at, in three pieces.
type Excerpt struct {
	Before string `json:"before"`
	Token  string `json:"token"`
	After  string `json:"after"`
}

// A MissingDependency is a detail of MissingPackageDependency.
type MissingDependency struct {
	PackageName        string  `json:"packageName"`
	RequiredMinVersion *string `json:"requiredMinVersion"`
	InstalledVersion   *string `json:"installedVersion"`
}

// An IncompatibleDependency is a detail of IncompatiblePackageDependency.
type IncompatibleDependency struct {
	PackageName      string `json:"packageName"`
	RequiredRange    string `json:"requiredRange"`
	InstalledVersion string `json:"installedVersion"`
}

// publish turns settled faults into diagnostics.
func (d *Desired) publish(faults diag.List) []Diagnostic {
	out := make([]Diagnostic, len(faults))
	quoter := quoter{tree: d.tree}
	for i, f := range faults {
		out[i] = Diagnostic{Code: string(f.Code), Severity: Severity(f.Severity), Message: f.Message, Hint: f.Hint,
			Package: f.Package, Line: int(f.Line), Column: int(f.Column), Excerpt: quoter.quote(f)}
		if f.File != "" {
			out[i].File = path.Join(d.prefix, f.File)
		}
		for _, u := range f.Missing {
			m := MissingDependency{PackageName: u.Package}
			if u.MinVersion != "" {
				m.RequiredMinVersion = &u.MinVersion
			}
			out[i].MissingDependencies = append(out[i].MissingDependencies, m)
		}
		for _, u := range f.Incompatible {
			out[i].IncompatibleDependencies = append(out[i].IncompatibleDependencies, IncompatibleDependency{u.Package, u.Range, u.Found})
		}
	}
	return out
}

// A quoter reads files again to quote from them. Faults come in order of file.
type quoter struct {
	tree   *manifest.Tree
	file   string
	lines  [][]byte
	buf    bytes.Buffer
	quoted map[diag.Severity]int
}

func (q *quoter) quote(f diag.Diagnostic) *Excerpt {
	const mostQuoted = 200 // of each severity: nobody reads further
	if q.quoted == nil {
		q.quoted = map[diag.Severity]int{}
	}
	if q.quoted[f.Severity]++; f.Line == 0 || f.Column == 0 || q.quoted[f.Severity] > mostQuoted {
		return nil
	}
	if f.File != q.file {
		q.file, q.lines = f.File, nil
		// The diagnostic stands without its excerpt, so a failure here is no failure.
		if fits, err := q.tree.Read(&q.buf, f.File, manifest.MaxFileSize); fits && err == nil {
			text, _ := jsonc.Decode(q.buf.Bytes())
			q.lines = jsonc.Lines(text)
		}
	}
	if int(f.Line) > len(q.lines) {
		return nil
	}
	return excerpt(q.lines[f.Line-1], int(f.Column))
}

func excerpt(line []byte, column int) *Excerpt {
	const margin = 80
	at := 0
	for range column - 1 {
		_, size := utf8.DecodeRune(line[at:])
		at += size
	}
	from, end := max(0, at-margin), at+tokenSize(line[at:min(len(line), at+margin)])
	to := min(len(line), end+margin)
	text := func(b []byte) string { return strings.ToValidUTF8(string(b), "\ufffd") }
	e := &Excerpt{text(line[from:at]), text(line[at:end]), text(line[end:to])}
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
