// Package glob matches paths as Git does in its ignore, attribute and config files.
//
// doublestar and path.Match do not agree with git check-ignore: Git matches bytes
// and not characters, has POSIX classes, and has its own rules for ** and letter case.
package glob

import "strings"

// A Glob is a compiled pattern for a whole slash-separated path.
type Glob struct {
	tokens    []token
	foldCase  bool
	malformed bool // and so it matches nothing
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

// Compile reads a pattern. With foldCase, ASCII letters match in either case.
func Compile(pattern string, foldCase bool) Glob {
	g := Glob{foldCase: foldCase}
	for rest := pattern; rest != "" && !g.malformed; {
		done := pattern[:len(pattern)-len(rest)]
		t, size := g.next(rest, done == "" || strings.HasSuffix(done, "/"))
		g.tokens = append(g.tokens, t)
		g.malformed = size == 0
		rest = rest[size:]
	}
	return g
}

// next returns the token that pattern begins with, and its size, which is 0 if it is malformed.
func (g Glob) next(pattern string, startsName bool) (t token, size int) {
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

func (g Glob) fold(b byte) byte {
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
func (g Glob) Match(name string) bool {
	return !g.malformed && g.mayEnd(name) && g.match(g.tokens, name) == matched
}

// mayEnd looks at the last byte alone, which settles most tries of a pattern such as *.log.
func (g Glob) mayEnd(name string) bool {
	n := len(g.tokens)
	if n == 0 || name == "" || g.tokens[n-1].kind != single || n > 1 && g.tokens[n-2].kind == folders {
		return true
	}
	return g.tokens[n-1].bytes.has(g.fold(name[len(name)-1]))
}

func (g Glob) match(tokens []token, text string) outcome {
	for i := range tokens {
		switch t := &tokens[i]; {
		case t.kind == folders && g.match(tokens[i+2:], text) == matched:
			return matched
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

func (g Glob) matchAfterStar(tokens []token, text string, crossesSlash bool) outcome {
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

// Quote returns a pattern that matches text and nothing else.
var Quote = strings.NewReplacer(`\`, `\\`, `*`, `\*`, `?`, `\?`, `[`, `\[`).Replace
