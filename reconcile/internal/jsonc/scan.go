package jsonc

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math/bits"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/reconcile/reconcile/reconcile/plaintext"
)

// A scanner reads the tokens of a text, counting lines and columns.
type scanner struct {
	text []byte
	i    int
	line uint32
	// origin is the offset of the line's start, moved forward by one for each
	// continuation byte passed, so that i-origin counts characters.
	origin    int
	unescaped []byte
	err       *Error
}

func (s *scanner) column() uint32 { return uint32(s.i - s.origin + 1) }

// peek returns the next byte, or 0 at the end.
func (s *scanner) peek() byte {
	if s.i < len(s.text) {
		return s.text[s.i]
	}
	return 0
}

// advance passes one byte of any kind.
func (s *scanner) advance() {
	c := s.text[s.i]
	s.i++
	switch {
	case c == '\n', c == '\r' && s.peek() != '\n':
		s.line++
		s.origin = s.i
	case !utf8.RuneStart(c):
		s.origin++
	}
}

// skipSpace passes white space and comments, and returns the next byte.
func (s *scanner) skipSpace() byte {
	for {
		switch c := s.peek(); c {
		case ' ':
			s.i++
		case '\n':
			s.i++
			s.line, s.origin = s.line+1, s.i
			s.skipIndent()
		case '\r', '\t':
			s.advance()
			s.skipIndent()
		case '/':
			if !s.skipComment() {
				return c
			}
		default:
			return c
		}
	}
}

// skipIndent passes spaces eight at a time: they are half of a typical file.
func (s *scanner) skipIndent() {
	i, text := s.i, s.text
	for n := 8; n == 8 && i+8 <= len(text); i += n {
		n = bits.TrailingZeros64(binary.LittleEndian.Uint64(text[i:])^0x2020202020202020) / 8
	}
	s.i = i
}

func (s *scanner) skipComment() bool {
	rest := s.text[s.i:]
	var size int
	switch {
	case bytes.HasPrefix(rest, []byte("//")):
		if size = bytes.IndexAny(rest, "\r\n"); size < 0 {
			size = len(rest)
		}
	case bytes.HasPrefix(rest, []byte("/*")):
		if size = bytes.Index(rest[2:], []byte("*/")); size < 0 {
			return s.fail(s.i, "a comment is never closed", "end it with */")
		}
		size += len("/**/")
	default:
		return false
	}
	for range size {
		s.advance()
	}
	return true
}

// plain marks the bytes that stand for themselves, as one column, in a string.
var plain = func() (table [256]bool) {
	for c := ' '; c < utf8.RuneSelf; c++ {
		table[c] = c != '"' && c != '\\'
	}
	return table
}()

// quoted reads a string. The result is valid until the next call.
func (s *scanner) quoted() ([]byte, bool) {
	open, text := s.i, s.text
	end := open + 1
	for end < len(text) && plain[text[end]] {
		end++
	}
	if s.i = end; s.peek() == '"' {
		s.i++
		return text[open+1 : end], true
	}
	s.unescaped = append(s.unescaped[:0], text[open+1:end]...)
	for {
		switch c := s.peek(); {
		case c == '"':
			s.i++
			return s.unescaped, true
		case c == '\\':
			if !s.escape() {
				return nil, false
			}
		case c == '\n', c == '\r', s.i == len(text):
			return nil, s.unclosedString(open)
		case c < ' ':
			return nil, s.fail(s.i, fmt.Sprintf("a string holds the control character %U", c), fmt.Sprintf(`write it as \u%04x`, c))
		default:
			s.unescaped = append(s.unescaped, c)
			s.advance()
		}
	}
}

func (s *scanner) unclosedString(open int) bool {
	if i := bytes.IndexAny(s.text[open:s.i], curlyQuotes); i >= 0 {
		s.i = open + i
		return s.unexpected(`'"'`)
	}
	return s.fail(open, "a string is not closed on its line", `add the closing ", and write a line break as \n`)
}

func (s *scanner) escape() bool {
	at := s.i
	if r, ok := s.codeUnit(); ok {
		if utf16.IsSurrogate(r) {
			low, _ := s.codeUnit()
			if r = utf16.DecodeRune(r, low); r == utf8.RuneError {
				return s.fail(at, "a string holds half of a surrogate pair", "write the whole character")
			}
		}
		s.unescaped = utf8.AppendRune(s.unescaped, r)
		return true
	}
	s.i++
	i := strings.IndexByte(`"\/bfnrt`, s.peek())
	if i < 0 {
		return s.fail(at, "a string holds an invalid escape", `write a backslash as \\`)
	}
	s.i++
	s.unescaped = append(s.unescaped, "\"\\/\b\f\n\r\t"[i])
	return true
}

// codeUnit consumes a \uXXXX escape, if one comes next.
func (s *scanner) codeUnit() (rune, bool) {
	rest := s.text[s.i:]
	if len(rest) < 6 || rest[0] != '\\' || rest[1] != 'u' {
		return 0, false
	}
	n, err := strconv.ParseUint(string(rest[2:6]), 16, 16)
	if err != nil {
		return 0, false
	}
	s.i += 6
	return rune(n), true
}

// literal reads null, true, false or a number. It returns Absent on failure.
func (s *scanner) literal() (Kind, []byte) {
	end := s.i
	for end < len(s.text) && isWordByte(s.text[end]) {
		end++
	}
	word, kind := s.text[s.i:end], Number
	switch {
	case string(word) == "true", string(word) == "false":
		kind = Bool
	case string(word) == "null":
		kind = Null
	case len(word) == 0:
		s.unexpected("a value")
		return Absent, nil
	case !isNumber(word):
		s.fail(s.i, fmt.Sprintf("%.40s is not a JSON value", word),
			"put text in double quotes; write numbers as 1.5, and true, false and null in lower case")
		return Absent, nil
	}
	s.i = end
	return kind, word
}

func isWordByte(c byte) bool {
	return 'a' <= c|0x20 && c|0x20 <= 'z' || '0' <= c && c <= '9' || c == '-' || c == '+' || c == '.' || c == '_'
}

func isNumber(b []byte) bool {
	skip := func(set string) bool {
		ok := len(b) > 0 && strings.IndexByte(set, b[0]) >= 0
		if ok {
			b = b[1:]
		}
		return ok
	}
	digits := func() (some bool) {
		for skip("0123456789") {
			some = true
		}
		return some
	}
	skip("-")
	if !skip("0") && !digits() || skip(".") && !digits() {
		return false
	}
	if skip("eE") {
		if skip("+-"); !digits() {
			return false
		}
	}
	return len(b) == 0
}

const curlyQuotes = "“”„‘’«»"

// unexpected fails at the next character, naming its usual cause if it has one.
func (s *scanner) unexpected(want string) bool {
	rest := s.text[s.i:]
	r, _ := utf8.DecodeRune(rest)
	switch {
	case len(bytes.TrimSpace(s.text)) == 0:
		return s.fail(0, "the file is empty", "restore its content, or delete it")
	case len(rest) == 0:
		return s.fail(s.i, "the file ends where "+want+" should come", "look for a missing bracket or a cut-off file")
	case strings.ContainsRune(curlyQuotes, r):
		return s.fail(s.i, fmt.Sprintf("%c is a curly quote", r), `replace curly quotes with straight ones (")`)
	case r == '\'':
		return s.fail(s.i, "a single quote stands where "+want+" should", `use double quotes (")`)
	case r >= utf8.RuneSelf && (unicode.IsSpace(r) || unicode.Is(unicode.Cf, r)):
		return s.fail(s.i, fmt.Sprintf("%U is a no-break space or another invisible character", r), "replace it with a plain space")
	}
	return s.fail(s.i, fmt.Sprintf("found %q where %s should come", r, want), "look for a missing or extra comma, quote or bracket")
}

// fail keeps the first error, and returns false. A fault of the whole file
// takes the place of its symptom.
func (s *scanner) fail(offset int, cause, fix string) bool {
	if s.err != nil {
		return false
	}
	if bytes.HasPrefix(s.text, []byte("version https://git-lfs")) {
		offset, cause, fix = 0, "the file is a Git LFS pointer", "take it out of LFS in .gitattributes and commit its content"
	} else if i := conflictMarker(s.text); i >= 0 {
		offset, cause, fix = i, "the file holds merge-conflict markers", "finish the merge and remove the markers"
	}
	s.err = plaintext.ErrorAt(s.text, offset, cause, fix)
	return false
}

// conflictMarker returns the offset of the first marker that starts a line, or -1.
func conflictMarker(text []byte) int {
	for _, marker := range []string{"<<<<<<<", "=======", ">>>>>>>"} {
		if i := bytes.Index(text, []byte(marker)); i == 0 || i > 0 && (text[i-1] == '\n' || text[i-1] == '\r') {
			return i
		}
	}
	return -1
}
