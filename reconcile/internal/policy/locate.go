package policy

import (
	"bytes"
	"unicode/utf8"

	"github.com/reconcile/reconcile/reconcile/internal/diag"
)

// A locator finds keys and values in the text by searching for them, because
// the TOML library keeps their positions to itself.
type locator struct {
	lines [][]byte
	from  int // index of the first line to search
	// searched counts bytes against mostSearched.
	searched int
}

// mostSearched bounds the time that all searches take, which grows with the square
// of a table's size. It is enough to place each of some 4,000 pins.
const mostSearched = 256 << 20

// place returns where word first stands whole, outside comment lines. If it is
// spelled in some other way, or the searches have taken too long, that is the line
// where the search began.
func (l *locator) place(word string) diag.Place {
	for n := l.from; n < len(l.lines) && word != "" && l.searched < mostSearched; n++ {
		const costOfALine = 8
		l.searched += costOfALine + len(l.lines[n])
		if i := indexWord(l.lines[n], word); i >= 0 {
			return diag.Place{File: FileName, Line: uint32(n + 1), Column: uint32(utf8.RuneCount(l.lines[n][:i]) + 1)}
		}
	}
	return diag.Place{File: FileName, Line: uint32(l.from + 1), Column: 1}
}

func (l *locator) line(word string) int { return int(l.place(word).Line) }

// next is place for the entries of a list: later searches start where it ended.
func (l *locator) next(word string) diag.Place {
	at := l.place(word)
	l.from = int(at.Line) - 1
	return at
}

// beforeComment cuts a line at the first # that is outside a string.
func beforeComment(line []byte) []byte {
	var quote byte
	for i := 0; i < len(line); i++ {
		switch c := line[i]; {
		case quote == 0 && c == '#':
			return line[:i]
		case quote == 0 && (c == '"' || c == '\''):
			quote = c
		case c == quote:
			quote = 0
		case quote == '"' && c == '\\':
			i++
		}
	}
	return line
}

func indexWord(line []byte, word string) int {
	line = beforeComment(line)
	inWord := func(i int) bool {
		return i >= 0 && i < len(line) && bytes.IndexByte([]byte(" \t\"'[]{}=,."), line[i]) < 0
	}
	for from := 0; ; {
		i := bytes.Index(line[from:], []byte(word))
		if i < 0 {
			return -1
		}
		if i += from; !inWord(i-1) && !inWord(i+len(word)) {
			if i > 0 && line[i-1] == '"' {
				return i - 1
			}
			return i
		}
		from = i + 1
	}
}
