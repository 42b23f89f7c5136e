package jsonc

import (
	"bytes"
	"fmt"
	"slices"
	"sync"
)

// MaxDepth is the deepest nesting of arrays and objects that Parse accepts.
const MaxDepth = 256

// Parse reads one JSON value from the result of [Decode]. Beyond RFC 8259 it
// accepts // and /* */ comments and trailing commas; it refuses a repeated
// property. The Value does not share memory with text.
func Parse(text []byte, source SourceID) (Value, *Error) {
	p := parsers.Get().(*parser)
	defer parsers.Put(p)
	*p = parser{scanner: scanner{text: text, line: 1, unescaped: p.unescaped}, source: source,
		out: p.out[:0], members: p.members[:0], scratch: p.scratch}
	defer func() { p.text = nil }()

	if !p.value(0) {
		return Value{}, p.err
	}
	if p.skipSpace(); p.i < len(text) && !isPadding(text[p.i:]) {
		p.unexpected("the end of the file")
	}
	if p.err != nil {
		return Value{}, p.err
	}
	return Value{string(p.out)}, nil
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
	scratch []byte
}

// A span locates one encoded member in parser.out.
type span struct {
	start, name, value, end int
	offset                  int // of the name in the text
}

func (p *parser) pos() Pos { return Pos{p.source, p.line, p.column()} }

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
	m, namePos := span{start: len(p.out), offset: p.i}, p.pos()
	name, ok := p.quoted()
	if !ok {
		return false
	}
	p.out = appendName(p.out, name)
	m.name, m.value = len(p.out)-len(name), len(p.out)
	if p.skipSpace() != ':' {
		return p.unexpected("':'")
	}
	p.i++
	p.skipSpace()
	if gap := p.column() - namePos.Column; p.line == namePos.Line && gap < 256 {
		p.out[m.start] = byte(gap)
	}
	ok = p.value(depth)
	m.end = len(p.out)
	p.members = append(p.members, m)
	return ok
}

// sortMembers puts the members of the object just read in order of name.
func (p *parser) sortMembers(members []span) bool {
	if len(members) < 2 {
		return true
	}
	name := func(m span) []byte { return p.out[m.name:m.value] }
	from := members[0].start
	slices.SortFunc(members, func(a, b span) int { return bytes.Compare(name(a), name(b)) })
	moved := false
	for i, m := range members[1:] {
		if bytes.Equal(name(members[i]), name(m)) {
			return p.fail(max(members[i].offset, m.offset),
				fmt.Sprintf("the property %q is repeated", name(m)), "keep one of the two, or merge their values")
		}
		moved = moved || m.start < members[i].start
	}
	if moved {
		p.scratch = append(p.scratch[:0], p.out[from:]...)
		p.out = p.out[:from]
		for _, m := range members {
			p.out = append(p.out, p.scratch[m.start-from:m.end-from]...)
		}
	}
	return true
}
