package report

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/width"

	"github.com/reconcile/reconcile/reconcile"
)

// mostOfOneCode is how many diagnostics of one code and severity are written out.
const mostOfOneCode = 10

// Diagnostics writes each diagnostic as a compiler would, errors last, where
// the eye ends up. Many of one code are summed up.
func (p *Printer) Diagnostics(diagnostics []reconcile.Diagnostic) {
	for _, severity := range []reconcile.Severity{reconcile.SeverityWarning, reconcile.SeverityError} {
		written, leftOut := map[string]int{}, map[string][]reconcile.Diagnostic{}
		for _, d := range diagnostics {
			switch {
			case d.Severity != severity:
			case written[d.Code] < mostOfOneCode:
				written[d.Code]++
				p.diagnostic(d)
			default:
				leftOut[d.Code] = append(leftOut[d.Code], d)
			}
		}
		for _, code := range slices.Sorted(maps.Keys(leftOut)) {
			p.summary(leftOut[code])
		}
	}
}

// summary stands for diagnostics of one code and severity.
func (p *Printer) summary(rest []reconcile.Diagnostic) {
	if len(rest) == 1 {
		p.diagnostic(rest[0])
		return
	}
	files := map[string]bool{}
	for _, d := range rest {
		files[d.File] = true
	}
	text := fmt.Sprint(len(rest), " more")
	switch {
	case files[""]:
	case len(files) == 1:
		text += ", in " + rest[0].File
	default:
		text += ", in " + count(len(files), "file")
	}
	p.diagnostic(reconcile.Diagnostic{Code: rest[0].Code, Severity: rest[0].Severity, Message: text, Hint: "--format json lists them all"})
}

func (p *Printer) diagnostic(d reconcile.Diagnostic) {
	tone := yellow
	if d.Severity == reconcile.SeverityError {
		tone = red
	}
	message := CleanLines(d.Message)
	p.gap()
	p.line("%s: %s", p.paint(tone, fmt.Sprintf("%s[%s]", d.Severity, d.Code)), p.paint(bold, message[0]))
	for _, line := range message[1:] {
		p.line("  | %s", line)
	}
	if d.File != "" {
		p.line("  %s", p.paint(cyan, location(d.File, d.Line, d.Column)))
	}
	if e := d.Excerpt; e != nil {
		tidy := func(s string) string { return Clean(strings.ReplaceAll(s, "\t", "    ")) }
		number, before, token := strconv.Itoa(d.Line), tidy(e.Before), tidy(e.Token)
		p.line("  %s | %s%s%s", number, before, token, tidy(e.After))
		p.line("  %*s | %*s%s", len(number), "", cells(before), "", p.paint(tone, strings.Repeat("^", max(1, cells(token)))))
	}
	if d.Hint != "" {
		p.line("  %s", d.Hint)
	}
}

func location(file string, line, column int) string {
	for _, n := range []int{line, column} {
		if n > 0 {
			file += ":" + strconv.Itoa(n)
		}
	}
	return file
}

// cells estimates how many columns text takes on a terminal.
func cells(text string) (n int) {
	for _, r := range text {
		switch kind := width.LookupRune(r).Kind(); {
		case kind == width.EastAsianWide, kind == width.EastAsianFullwidth:
			n += 2
		case !unicode.In(r, unicode.Mn, unicode.Cf):
			n++
		}
	}
	return n
}
