// Package report writes results for people and for other programs.
//
// Keys, paths, values and loader output come from outside. Every format must
// keep them as text: none may reach a terminal as a control code, or a page as
// markup.
package report

import (
	"bufio"
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"strings"
	"unicode"
	"unicode/utf8"
)

func isUnsafe(r rune) bool {
	return unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r) || r == '\u2028' || r == '\u2029'
}

// Clean makes text safe for one line of a terminal, by spelling out control codes.
func Clean(text string) string {
	return escape(strings.ToValidUTF8(text, "\ufffd"), isUnsafe)
}

// CleanLines is [Clean] for text that may have several lines.
func CleanLines(text string) []string {
	lines := strings.Split(text, "\n")
	for i, line := range lines {
		lines[i] = Clean(strings.ReplaceAll(line, "\t", " "))
	}
	return lines
}

func escape(text string, unsafe func(rune) bool) string {
	if !strings.ContainsFunc(text, unsafe) {
		return text
	}
	var b strings.Builder
	for _, r := range text {
		if unsafe(r) {
			fmt.Fprintf(&b, `\u%04x`, r)
		} else {
			b.WriteRune(r)
		}
	}
	return b.String()
}

// RawJSON writes JSON text, escaping the control codes that JSON itself allows.
func RawJSON(w io.Writer, data []byte) error {
	_, err := io.WriteString(w, escape(string(data), func(r rune) bool { return r > '~' && isUnsafe(r) }))
	return err
}

// JSON writes v as indented JSON.
func JSON(w io.Writer, v any) error {
	var b bytes.Buffer
	enc := json.NewEncoder(&b)
	enc.SetEscapeHTML(false)
	enc.SetIndent("", "  ")
	if err := enc.Encode(v); err != nil {
		return err
	}
	return RawJSON(w, b.Bytes())
}

// A style is an ANSI select-graphic-rendition code.
type style string

const (
	bold   style = "1"
	faint  style = "2"
	red    style = "1;31"
	green  style = "32"
	yellow style = "33"
	cyan   style = "36"
)

// styled is text that is clean already.
type styled string

// A Printer writes text for people. Call Flush when done.
type Printer struct {
	w      *bufio.Writer
	colour bool
	wrote  bool
}

// NewPrinter returns a Printer that writes to w, in colour or not.
func NewPrinter(w io.Writer, colour bool) *Printer {
	return &Printer{w: bufio.NewWriter(w), colour: colour}
}

// Flush writes what is buffered, and returns the first error of any write.
func (p *Printer) Flush() error { return p.w.Flush() }

func (p *Printer) paint(s style, text string) styled {
	if text = Clean(text); !p.colour || text == "" {
		return styled(text)
	}
	return styled("\x1b[" + string(s) + "m" + text + "\x1b[0m")
}

// line writes one line. Arguments of type string are cleaned.
func (p *Printer) line(format string, args ...any) {
	for i, arg := range args {
		if text, ok := arg.(string); ok {
			args[i] = Clean(text)
		}
	}
	p.wrote = true
	_, _ = p.w.WriteString(strings.TrimRight(fmt.Sprintf(format, args...), " ") + "\n") // Flush reports it
}

// Line writes one line of plain text.
func (p *Printer) Line(text string) { p.line("%s", text) }

// gap starts a new paragraph.
func (p *Printer) gap() {
	if p.wrote {
		p.line("")
	}
}

// columnWidth is the width of a column of texts, which one long text does not stretch.
func columnWidth[T any](rows []T, text func(T) string) (width int) {
	const widest = 48
	for _, row := range rows {
		if n := utf8.RuneCountInString(text(row)); n <= widest {
			width = max(width, n)
		}
	}
	return width
}

// ShortCommit abbreviates a commit ID.
func ShortCommit(id string) string { return id[:min(len(id), 10)] }

func count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprint(n, " ", noun)
}
