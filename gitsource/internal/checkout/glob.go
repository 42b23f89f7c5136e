package checkout

import (
	"regexp"
	"strings"
)

// A glob is a compiled pattern for a whole slash-separated path. It matches as
// Git does in its ignore, attributes and config files.
//
// doublestar and path.Match do not agree with git check-ignore: Git matches bytes
// and not characters, has POSIX classes, and has its own rules for ** and letter case.
type glob struct {
	tokens    []token
	foldCase  bool
	malformed bool // and so it matches nothing
	badClass  bool // A [...] is the cause, and not a final backslash.
}

type token struct {
	kind  kind
	bytes byteSet // that a single may be
}

type kind uint8

const (
	single     kind = iota
	star            // anything within one name
	doubleStar      // anything
	folders         // a doubleStar that may also vanish with the slash after it
)

// compileGlob reads a pattern. With foldCase, ASCII letters match in either case.
func compileGlob(pattern string, foldCase bool) glob {
	g := glob{tokens: make([]token, 0, len(pattern)), foldCase: foldCase}
	for rest := pattern; rest != "" && !g.malformed; {
		done := pattern[:len(pattern)-len(rest)]
		t, size := g.next(rest, done == "" || strings.HasSuffix(done, "/"))
		if t.kind == folders && strings.HasPrefix(rest[size:], "/**/") {
			rest = rest[size+len("/"):] // A second **/ adds nothing but recursion.
			continue
		}
		g.tokens = append(g.tokens, t)
		g.malformed = size == 0
		g.badClass = g.malformed && rest[0] == '['
		rest = rest[size:]
	}
	return g
}

// next returns the token that pattern begins with, and its size, which is 0 if it is malformed.
func (g glob) next(pattern string, startsName bool) (t token, size int) {
	switch pattern[0] {
	case '*':
		return stars(pattern, startsName)
	case '?':
		t.bytes.invert()
		return t, 1
	case '[':
		t.bytes, size = parseClass(pattern, g.foldCase)
		return t, size
	case '\\':
		if len(pattern) == 1 {
			return t, 0
		}
		t.bytes.add(pattern[1])
		return t, 2
	}
	t.bytes.add(g.fold(pattern[0]))
	return t, 1
}

// stars reads a run of stars, which crosses folders only if it is a whole name.
func stars(pattern string, startsName bool) (token, int) {
	after := strings.TrimLeft(pattern, "*")
	size := len(pattern) - len(after)
	switch {
	case size == 1 || !startsName:
	case strings.HasPrefix(after, "/"):
		return token{kind: folders}, size
	case after == "" || strings.HasPrefix(after, `\/`):
		return token{kind: doubleStar}, size
	}
	return token{kind: star}, size
}

func (g glob) fold(b byte) byte {
	if g.foldCase && 'A' <= b && b <= 'Z' {
		return b + 'a' - 'A'
	}
	return b
}

// An outcome also says which of the earlier stars need not try to take more,
// which keeps a pattern with many of them from taking exponential time.
type outcome uint8

const (
	mismatch outcome = iota
	matched
	stoppedBySlash // Only a doubleStar could help.
	outOfText      // No star could.
)

// Match reports whether g matches all of name.
func (g glob) Match(name string) bool {
	return !g.malformed && g.mayEnd(name) && g.match(g.tokens, name) == matched
}

// mayEnd looks at the last byte alone, which settles most tries of a pattern such as *.log.
func (g glob) mayEnd(name string) bool {
	n := len(g.tokens)
	if n == 0 || name == "" || g.tokens[n-1].kind != single || n > 1 && g.tokens[n-2].kind == folders {
		return true
	}
	return g.tokens[n-1].bytes.has(g.fold(name[len(name)-1]))
}

func (g glob) match(tokens []token, text string) outcome {
	for i := range tokens {
		switch t := &tokens[i]; {
		case t.kind == folders:
			if result := g.match(tokens[i+2:], text); result == matched || result == outOfText {
				return result
			}
			return g.matchAfterStar(tokens[i+1:], text, true)
		case t.kind != single:
			return g.matchAfterStar(tokens[i+1:], text, t.kind != star)
		case text == "":
			return outOfText
		case !t.bytes.has(g.fold(text[0])):
			return mismatch
		}
		text = text[1:]
	}
	if text != "" {
		return mismatch
	}
	return matched
}

func (g glob) matchAfterStar(tokens []token, text string, crossesSlash bool) outcome {
	for ; ; text = text[1:] {
		result := g.match(tokens, text)
		takeMore := result == mismatch || result == stoppedBySlash && crossesSlash
		switch {
		case !takeMore:
			return result
		case text == "":
			return outOfText
		case text[0] == '/' && !crossesSlash:
			return stoppedBySlash
		}
	}
}

// quoteGlob returns a pattern that matches text and nothing else.
var quoteGlob = strings.NewReplacer(`\`, `\\`, `*`, `\*`, `?`, `\?`, `[`, `\[`).Replace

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
		s.add(glob{foldCase: foldCase}.fold(byte(b)))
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
