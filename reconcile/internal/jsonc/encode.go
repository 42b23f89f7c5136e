package jsonc

import (
	"crypto/sha256"
	"encoding/binary"
	"sync"
)

// AppendIndented appends v as plain JSON with sorted properties, indented by
// two spaces and ending in a newline.
func (v Value) AppendIndented(b []byte) []byte {
	return append(v.appendJSON(b, 0), '\n')
}

// String returns v as plain JSON on one line, or "" if it is absent.
func (v Value) String() string {
	if !v.Exists() {
		return ""
	}
	return string(v.appendJSON(nil, oneLine))
}

// oneLine is the depth that turns line breaks off: nesting never lifts it to 0.
const oneLine = -1 << 30

func (v Value) appendJSON(b []byte, depth int) []byte {
	rest := v.body()
	var closer byte
	switch v.Kind() {
	case String:
		return appendQuoted(b, rest)
	case Array:
		b, closer = append(b, '['), ']'
	case Object:
		b, closer = append(b, '{'), '}'
	default:
		return append(b, rest...)
	}
	for rest != "" {
		b = appendBreak(b, depth+1)
		var item Value
		if closer == '}' {
			var name string
			name, item, rest = cutMember(rest)
			b = append(appendQuoted(b, name), ':', ' ')
		} else {
			item, rest = cutValue(rest)
		}
		b = item.appendJSON(b, depth+1)
		switch {
		case rest == "":
			b = appendBreak(b, depth)
		case depth < 0:
			b = append(b, ',', ' ')
		default:
			b = append(b, ',')
		}
	}
	return append(b, closer)
}

func appendBreak(b []byte, depth int) []byte {
	const spaces = "                                "
	if depth < 0 {
		return b
	}
	b = append(b, '\n')
	for n := 2 * depth; n > 0; n -= len(spaces) {
		b = append(b, spaces[:min(n, len(spaces))]...)
	}
	return b
}

func appendQuoted(b []byte, s string) []byte {
	const hex = "0123456789abcdef"
	b = append(b, '"')
	from := 0
	for i := range len(s) {
		c := s[i]
		if c >= ' ' && c != '"' && c != '\\' && c != 0x7f {
			continue
		}
		b, from = append(b, s[from:i]...), i+1
		switch c {
		case '"', '\\':
			b = append(b, '\\', c)
		case '\n':
			b = append(b, '\\', 'n')
		case '\r':
			b = append(b, '\\', 'r')
		case '\t':
			b = append(b, '\\', 't')
		default:
			b = append(b, '\\', 'u', '0', '0', hex[c>>4], hex[c&15])
		}
	}
	return append(append(b, s[from:]...), '"')
}

var buffers = sync.Pool{New: func() any { return new([]byte) }}

// Sum hashes the data of named values, in the order given. It sees neither
// positions nor spelling.
//
// State files store these sums, so the bytes that are hashed must never change.
func Sum(members ...Member) [sha256.Size]byte {
	buf := buffers.Get().(*[]byte)
	defer buffers.Put(buf)
	b := (*buf)[:0]
	for _, m := range members {
		b = m.Value.appendCanonical(appendName(b, m.Name))
	}
	*buf = b
	return sha256.Sum256(b)
}

func (v Value) appendCanonical(b []byte) []byte {
	const end = 0xff
	b = append(b, byte(v.Kind()))
	switch v.Kind() {
	case Absent:
		return b
	case Array:
		for item := range v.Items() {
			b = item.appendCanonical(b)
		}
		return append(b, end)
	case Object:
		for name, member := range v.Members() {
			b = member.appendCanonical(appendName(b, name))
		}
		return append(b, end)
	default:
		text := v.body()
		return append(binary.AppendUvarint(b, uint64(len(text))), text...)
	}
}
