package jsonc

import (
	"bytes"
	"fmt"
	"sync"

	"github.com/reconcile/reconcile/reconcile/plaintext"
)

// MaxDepth is the deepest nesting of arrays and objects that Parse accepts.
const MaxDepth = plaintext.MaxJSONDepth

// MaxValues is the most values that Parse accepts. That is one for every eight
// bytes of a 64 MiB file, and a package with no white space still takes ten.
const MaxValues = 8_000_000

// mostRepeats is how many repeats of one text are reported.
const mostRepeats = 1000

// checkLimits spends no time on a text that is too short to have MaxValues values.
func checkLimits(text []byte) *Error {
	if len(text) < MaxValues*len("0,") {
		return nil
	}
	return plaintext.CheckJSON(text, MaxValues)
}

// Parse reads one JSON value from the result of [Decode]. Beyond RFC 8259 it
// accepts // and /* */ comments and trailing commas; it refuses a property that
// is repeated with another value. The Value does not share memory with text.
func Parse(text []byte, source SourceID) (Value, *Error) {
	v, _, err := ParseWithRepeats(text, source)
	return v, err
}

// A Repeat is a property that was given again with the same value, and dropped.
type Repeat struct {
	Name string
	Pos  Pos
}

// ParseWithRepeats is [Parse] for a caller that reports repeats.
func ParseWithRepeats(text []byte, source SourceID) (Value, []Repeat, *Error) {
	if fault := checkLimits(text); fault != nil {
		return Value{}, nil, fault
	}
	if len(text) >= LargeText {
		return parseLarge(text, source)
	}
	p := parsers.Get().(*parser)
	defer parsers.Put(p)
	*p = parser{scanner: scanner{text: text, line: 1, unescaped: p.unescaped}, source: source,
		out: p.out[:0], members: p.members[:0], order: p.order, scratch: p.scratch}
	defer func() { p.text = nil }()

	if !p.document() {
		return Value{}, nil, p.err
	}
	return Value{string(p.out)}, p.repeats, nil
}

// isPadding reports whether b is the end-of-file mark that DOS tools append.
func isPadding(b []byte) bool { return len(bytes.Trim(b, "\x1a \r\n")) == 0 }

var parsers = sync.Pool{New: func() any { return new(parser) }}

// A parser encodes the text as it scans it. Its methods report whether they
// succeeded, and leave the reason in err.
type parser struct {
	scanner
	source  SourceID
	out     []byte
	members []span // of the objects that are open, innermost last
	order   []int
	scratch []byte
	repeats []Repeat
}

func (p *parser) pos() Pos { return Pos{p.source, p.line, p.column()} }

// document reads the whole text.
func (p *parser) document() bool {
	if !p.value(0) {
		return false
	}
	if p.skipSpace(); p.i < len(p.text) && !isPadding(p.text[p.i:]) {
		p.unexpected("the end of the file")
	}
	return p.err == nil
}

func (p *parser) value(depth int) bool {
	c := p.skipSpace()
	at, pos := len(p.out), p.pos()
	var ok bool
	switch c {
	case '{', '[':
		if depth == MaxDepth {
			p.fail(p.i, fmt.Sprintf("arrays and objects are nested more than %d deep", MaxDepth), "flatten the data")
			p.err.Limit = true
			return false
		}
		p.i++
		if c == '{' {
			p.out = appendHeader(p.out, Object, pos)
			ok = p.object(depth + 1)
		} else {
			p.out = appendHeader(p.out, Array, pos)
			ok = p.array(depth + 1)
		}
	case '"':
		var text []byte
		text, ok = p.quoted()
		p.out = append(appendHeader(p.out, String, pos), text...)
	default:
		kind, text := p.literal()
		ok = kind != Absent
		p.out = append(appendHeader(p.out, kind, pos), text...)
	}
	seal(p.out[at:])
	return ok
}

func (p *parser) array(depth int) bool {
	for p.skipSpace() != ']' {
		if !p.value(depth) || !p.separator(']') {
			return false
		}
	}
	p.i++
	return true
}

func (p *parser) object(depth int) bool {
	first := len(p.members)
	for p.skipSpace() != '}' {
		if !p.member(depth) || !p.separator('}') {
			return false
		}
	}
	p.i++
	ok := p.sortMembers(p.members[first:])
	p.members = p.members[:first]
	return ok
}

// separator consumes the comma after an entry, unless closer comes instead.
func (p *parser) separator(closer byte) bool {
	switch p.skipSpace() {
	case ',':
		p.i++
		return true
	case closer:
		return true
	}
	return p.unexpected(fmt.Sprintf("',' or '%c'", closer))
}

func (p *parser) member(depth int) bool {
	if p.peek() != '"' {
		return p.unexpected("a property name in double quotes")
	}
	m := span{start: len(p.out), offset: p.i, line: p.line, column: p.column()}
	name, ok := p.quoted()
	if !ok {
		return false
	}
	p.out = appendName(p.out, name)
	m.name, m.value, m.prefix = len(p.out)-len(name), len(p.out), prefixOf(name)
	if p.skipSpace() != ':' {
		return p.unexpected("':'")
	}
	p.i++
	p.skipSpace()
	if gap := p.column() - m.column; p.line == m.line && gap < 256 {
		p.out[m.start] = byte(gap)
	}
	ok = p.value(depth)
	m.end = len(p.out)
	p.members = append(p.members, m)
	return ok
}
