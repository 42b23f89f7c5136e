package plaintext

import (
	"bytes"
	"fmt"
	"strings"
)

// The limits on a TOML text. The TOML library recurses into each array and inline
// table, and keeps the full name of each key and of each table above that key.
const (
	// MaxTOMLSize is in bytes. Whoever reads the file checks it.
	MaxTOMLSize = 4 << 20
	// maxTOMLDepth counts the parts of a key's full name, and the arrays around a value.
	maxTOMLDepth = 32
	// maxTOMLName is in bytes. It has room for env.NAME.pin.KEY with the longest key.
	maxTOMLName = 512
	// maxTOMLKeys counts the parts of keys, and the inline tables in arrays. Each takes
	// the library far more memory than an item of an array does.
	maxTOMLKeys = 100_000
	// maxTOMLValues counts the parts of keys, and the items of arrays.
	maxTOMLValues = 500_000
)

// CheckTOML refuses text that is nested more than 32 deep, has a key whose full
// name is longer than 512 bytes, or has more than 100,000 keys or 500,000 keys and
// values. Lines must end in LF or CR LF. Faults of syntax are left to the parser.
func CheckTOML(text []byte) *Error {
	s := tomlScanner{inKey: true}
	for start := 0; start < len(text); {
		end := endOfTOMLToken(text, start)
		s.take(text[start:end])
		switch {
		case s.place.depth > maxTOMLDepth:
			return limitAt(text, start, fmt.Sprintf("keys, tables and arrays are nested more than %d deep", maxTOMLDepth),
				"close each bracket, and put a key that has dots in quotes")
		case s.place.nameSize > maxTOMLName:
			return limitAt(text, start, fmt.Sprintf("a key, with the tables around it, is longer than %d bytes", maxTOMLName),
				"shorten the key, or start the line with # if it is a comment")
		case s.keys > maxTOMLKeys:
			return limitAt(text, start, fmt.Sprintf("there are more than %d keys and tables", maxTOMLKeys), "remove the keys that are not needed")
		case s.values > maxTOMLValues:
			return limitAt(text, start, fmt.Sprintf("there are more than %d keys and values", maxTOMLValues), "use patterns in place of long lists")
		}
		start = end
	}
	return nil
}

// endOfTOMLToken takes a comment or a string for one token, and each other byte too.
func endOfTOMLToken(text []byte, start int) int {
	switch c := text[start]; c {
	case '#':
		return endOfLine(text, start)
	case '"', '\'':
		triple := strings.Repeat(string(c), 3)
		if !bytes.HasPrefix(text[start:], []byte(triple)) {
			return endOfString(text, start, string(c))
		}
		// The content may end in quotes, so the string ends with the last of the run.
		after := text[endOfString(text, start, triple):]
		return len(text) - len(bytes.TrimLeft(after, string(c)))
	}
	return start + 1
}

// A tomlPlace is how far from the top of the document a key or value lies.
type tomlPlace struct{ depth, nameSize int }

// A tomlBracket is an array or inline table that is open.
type tomlBracket struct {
	isTable bool
	inside  tomlPlace
}

type tomlScanner struct {
	place tomlPlace
	// section is the place that the last [header] leads to.
	section tomlPlace
	open    []tomlBracket
	inKey   bool
	keys    int
	values  int
}

func (s *tomlScanner) take(token []byte) {
	switch c := token[0]; {
	case c == '#', c == ' ', c == '\t', c == '\r':
	case c == '\n':
		if len(s.open) == 0 {
			s.place, s.inKey = s.section, true
		}
	case s.inKey && c != '}':
		s.takeInKey(token)
	default:
		s.takeInValue(c)
	}
}

func (s *tomlScanner) takeInKey(token []byte) {
	switch token[0] {
	case '[': // A header starts at the top.
		s.place = tomlPlace{}
	case ']':
		s.endKeyPart()
		s.section, s.inKey = s.place, false
	case '.':
		s.endKeyPart()
	case '=':
		s.endKeyPart()
		s.inKey = false
	default:
		s.place.nameSize += len(token)
	}
}

func (s *tomlScanner) takeInValue(c byte) {
	switch {
	case c == '[':
		s.descend()
		s.open = append(s.open, tomlBracket{inside: s.place})
	case c == '{':
		if s.isInArray() {
			s.keys++
		}
		s.open, s.inKey = append(s.open, tomlBracket{isTable: true, inside: s.place}), true
	case len(s.open) == 0:
	case c == ',':
		innermost := s.open[len(s.open)-1]
		s.place, s.inKey = innermost.inside, innermost.isTable
		if !innermost.isTable {
			s.values++
		}
	case c == ']', c == '}':
		s.open, s.inKey = s.open[:len(s.open)-1], false
	}
}

func (s *tomlScanner) isInArray() bool { return len(s.open) > 0 && !s.open[len(s.open)-1].isTable }

func (s *tomlScanner) endKeyPart() {
	s.keys++
	s.descend()
}

func (s *tomlScanner) descend() {
	s.place.depth++
	s.values++
}
