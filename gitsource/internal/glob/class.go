package glob

import (
	"regexp"
	"strings"
)

type byteSet [256 / 8]byte

func (s *byteSet) has(b byte) bool { return s[b/8]&(1<<(b%8)) != 0 }
func (s *byteSet) add(b byte)      { s[b/8] |= 1 << (b % 8) }

// dropSlash is for wildcards, which never stand for one.
func (s *byteSet) dropSlash() { s['/'/8] &^= 1 << ('/' % 8) }

func (s *byteSet) invert() {
	for i := range s {
		s[i] = ^s[i]
	}
	s.dropSlash()
}

// addRange also adds the lower case of its capitals if foldCase is set.
func (s *byteSet) addRange(first, last byte, foldCase bool) {
	for b := int(first); b <= int(last); b++ {
		s.add(byte(b))
		s.add(Glob{foldCase: foldCase}.fold(byte(b)))
	}
}

// namedClasses have the first and the last byte of each of their ranges.
var namedClasses = map[string]string{
	"alnum": "09AZaz", "alpha": "AZaz", "blank": "  \t\t", "cntrl": "\x00\x1f\x7f\x7f", "digit": "09", "graph": "!~",
	"lower": "az", "print": " ~", "punct": "!/:@[`{~", "space": "  \t\n\r\r", "upper": "AZ", "xdigit": "09AFaf",
}

var namedClass = regexp.MustCompile(`^\[:([^\]]*):\]`)

// parseClass reads the [...] that pattern begins with. The size is 0 if it is malformed.
func parseClass(pattern string, foldCase bool) (set byteSet, size int) {
	rest := pattern[1:]
	negated := strings.HasPrefix(rest, "!") || strings.HasPrefix(rest, "^")
	if negated {
		rest = rest[1:]
	}
	for first := true; first || !strings.HasPrefix(rest, "]"); first = false {
		var ok bool
		rest, ok = set.addMember(rest, foldCase)
		if !ok {
			return set, 0
		}
	}
	if negated {
		set.invert()
	}
	set.dropSlash()
	return set, len(pattern) - len(rest) + len("]")
}

// addMember adds the named class, range or byte that text begins with.
func (s *byteSet) addMember(text string, foldCase bool) (rest string, ok bool) {
	if m := namedClass.FindStringSubmatch(text); m != nil {
		ranges, known := namedClasses[m[1]]
		for i := 0; i < len(ranges); i += 2 {
			s.addRange(ranges[i], ranges[i+1], foldCase)
		}
		return text[len(m[0]):], known
	}
	first, rest, ok := cutByte(text)
	s.add(first)
	isRange := len(rest) > 1 && rest[0] == '-' && rest[1] != ']'
	if !isRange {
		return rest, ok
	}
	last, rest, ok := cutByte(rest[1:])
	s.addRange(first, last, foldCase)
	return rest, ok
}

// cutByte takes a byte, which may follow a backslash.
func cutByte(text string) (b byte, rest string, ok bool) {
	text = strings.TrimPrefix(text, `\`)
	if text == "" {
		return 0, "", false
	}
	return text[0], text[1:], true
}
