package plaintext

import (
	"bytes"
	"fmt"
)

// MaxJSONDepth is the deepest nesting of arrays and objects that is accepted.
const MaxJSONDepth = 256

// CheckJSON refuses text that is nested deeper than [MaxJSONDepth], or has more
// than mostValues entries in its arrays and objects. It allocates nothing, passes
// over comments, and leaves faults of syntax to the parser.
func CheckJSON(text []byte, mostValues int) *Error {
	depth, values := 0, 0
	for i := 0; i < len(text); i++ {
		switch text[i] {
		case '"':
			i = endOfString(text, i, `"`) - 1
		case '/':
			i = endOfJSONComment(text, i) - 1
		case '[', '{':
			depth++
			values++
		case ']', '}':
			depth--
		case ',':
			values++
		}
		switch {
		case depth > MaxJSONDepth:
			return limitAt(text, i, fmt.Sprintf("arrays and objects are nested more than %d deep", MaxJSONDepth), "flatten the data")
		case values > mostValues:
			fault := limitAt(text, i, fmt.Sprintf("there are more than %d values", mostValues), "split the data")
			fault.TooManyValues = true
			return fault
		}
	}
	return nil
}

// endOfJSONComment returns the offset after the comment, or lone slash, at start.
func endOfJSONComment(text []byte, start int) int {
	switch rest := text[start:]; {
	case bytes.HasPrefix(rest, []byte("//")):
		return endOfLine(text, start)
	case bytes.HasPrefix(rest, []byte("/*")):
		_, after, _ := bytes.Cut(rest[2:], []byte("*/"))
		return len(text) - len(after)
	}
	return start + 1
}

func endOfLine(text []byte, start int) int {
	line, _, _ := CutLine(text[start:])
	return start + len(line)
}

// endOfString returns the offset after the string that opens with quote at start.
// A string that is not closed ends with its line, or if its quote is triple with the text.
func endOfString(text []byte, start int, quote string) int {
	hasEscapes, isOneLine := quote[0] == '"', len(quote) == 1
	for i := start + len(quote); i < len(text); i++ {
		switch c := text[i]; {
		case c == '\\' && hasEscapes:
			i++
		case c == '\n' && isOneLine:
			return i
		case c == quote[0] && bytes.HasPrefix(text[i:], []byte(quote)):
			return i + len(quote)
		}
	}
	return len(text)
}

func limitAt(text []byte, offset int, cause, fix string) *Error {
	fault := ErrorAt(text, offset, cause, fix)
	fault.Limit = true
	return fault
}
