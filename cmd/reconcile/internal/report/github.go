package report

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/reconcile/reconcile/reconcile"
)

// GitHub writes a report for the log of a GitHub Actions job: the losses, a workflow
// command for each diagnostic, which becomes an annotation, and then the plan as text.
func GitHub(w io.Writer, r *Report) error {
	var b strings.Builder
	// No line of the plan starts with text from outside, so none starts with "::".
	b.WriteString(defuse(render(func(p *Printer) { p.losses(r.losses()) })))
	data := strings.NewReplacer("%", "%25", "\n", "%0A")
	property := strings.NewReplacer("%", "%25", ":", "%3A", ",", "%2C")
	for _, d := range slices.Concat(bySeverity(r.diagnostics())) {
		text, place := explanation(d), ""
		if d.File != "" {
			// The log shows the text alone, and only the first few become annotations.
			text += "\n" + Clean(location(d.File, d.Line, d.Column))
			place = "file=" + property.Replace(Clean(d.File)) + "," + spanProperties(d)
		}
		fmt.Fprintf(&b, "::%s %stitle=%s::%s\n", d.Severity, place, d.Code, data.Replace(defuse(text)))
	}
	b.WriteString(defuse(render(func(p *Printer) {
		p.plans(r.plans())
		p.waiting(r.waiting())
		p.verdicts(r)
	})))
	_, err := io.WriteString(w, b.String())
	return err
}

// defuse spells out the bracket of "##[", the older form of a command, which the
// runner obeys anywhere in a line.
func defuse(text string) string { return strings.ReplaceAll(text, "##[", `##\u005b`) }

func spanProperties(d reconcile.Diagnostic) string {
	switch {
	case d.Line == 0:
		return ""
	case d.Column == 0:
		return fmt.Sprintf("line=%d,", d.Line)
	}
	return fmt.Sprintf("line=%d,col=%d,endColumn=%d,", d.Line, d.Column, d.Column+tokenLength(d)-1)
}

// tokenLength is the number of characters that a diagnostic points at.
func tokenLength(d reconcile.Diagnostic) int {
	if d.Excerpt == nil {
		return 1
	}
	return max(1, utf8.RuneCountInString(d.Excerpt.Token))
}

// render returns what write prints, without colour.
func render(write func(*Printer)) string {
	var b strings.Builder
	p := NewPrinter(&b, false)
	write(p)
	_ = p.Flush() // a Builder cannot fail
	return b.String()
}
