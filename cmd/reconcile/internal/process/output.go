package process

import (
	"bytes"
	"strings"
)

const (
	mostBytes = 4096 // of a transcript's tail, and of one line
	mostLines = 20   // of a quotation
)

// A transcript keeps the end of what is written to it, and passes each line on.
type transcript struct {
	onLine func(line string)

	tail []byte
	cut  bool
	line []byte // not yet passed on
}

func (t *transcript) Write(p []byte) (int, error) {
	t.tail = append(t.tail, p...)
	if excess := len(t.tail) - mostBytes; excess > 0 {
		t.tail = append(t.tail[:0], t.tail[excess:]...)
		t.cut = true
	}
	if t.onLine != nil {
		t.split(p)
	}
	return len(p), nil
}

func (t *transcript) split(p []byte) {
	for piece := range bytes.Lines(p) {
		room := mostBytes - len(t.line)
		t.line = append(t.line, piece[:min(len(piece), room)]...)
		if bytes.HasSuffix(piece, []byte("\n")) {
			t.flush()
		}
	}
}

// flush passes on the line so far, unless it is blank.
func (t *transcript) flush() {
	line := strings.TrimRight(readable(t.line), " \t\r\n")
	t.line = t.line[:0]
	if line != "" {
		t.onLine(line)
	}
}

// quote returns the last lines, to be appended to a message.
func (t *transcript) quote() string {
	text := strings.TrimSpace(readable(t.tail))
	if text == "" {
		return ""
	}
	lines := strings.Split(text, "\n")
	if t.cut || len(lines) > mostLines {
		lines = append([]string{"…"}, lines[max(0, len(lines)-mostLines):]...)
	}
	return "; its output ends with:\n" + strings.Join(lines, "\n")
}

func readable(output []byte) string {
	return strings.ReplaceAll(strings.ToValidUTF8(string(output), "\ufffd"), "\r\n", "\n")
}

// A capture keeps all that is written to it, up to a limit.
type capture struct {
	limit  int
	onFull func()

	data []byte
	full bool
}

func (c *capture) Write(p []byte) (int, error) {
	if c.full || len(c.data)+len(p) > c.limit {
		c.full = true
		c.onFull()
	} else {
		c.data = append(c.data, p...)
	}
	return len(p), nil
}
