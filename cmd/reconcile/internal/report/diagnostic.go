package report

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/width"

	"github.com/reconcile/reconcile/reconcile"
)

// Diagnostics writes each diagnostic as a compiler would, errors last, where
// the eye ends up.
func (p *Printer) Diagnostics(diagnostics []reconcile.Diagnostic) {
	for _, severity := range []reconcile.Severity{reconcile.SeverityWarning, reconcile.SeverityError} {
		for _, d := range diagnostics {
			if d.Severity == severity {
				p.diagnostic(d)
			}
		}
	}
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
