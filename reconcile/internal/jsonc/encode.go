package jsonc

import (
	"crypto/sha256"
	"encoding/binary"
	"hash"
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

// Sum hashes the data of named values, in the order given. It sees neither
// positions nor spelling.
//
// State files store these sums, so the bytes that are hashed must never change.
func Sum(members ...Member) [sha256.Size]byte {
	s := summers.Get().(*summer)
	defer summers.Put(s)
	s.hash.Reset()
	b := s.buffer[:0]
	for _, m := range members {
		b = s.appendCanonical(appendName(b, m.Name), m.Value)
	}
	s.hash.Write(b)
	s.buffer = s.hash.Sum(b[:0])
	return [sha256.Size]byte(s.buffer)
}

// A summer hashes a value piece by piece, and so holds no copy of a large one.
type summer struct {
	hash   hash.Hash
	buffer []byte
}

var summers = sync.Pool{New: func() any { return &summer{hash: sha256.New()} }}

// appendCanonical may first hash what b has, and empty it.
func (s *summer) appendCanonical(b []byte, v Value) []byte {
	const end, pieceSize = 0xff, 32 << 10
	if len(b) >= pieceSize {
		s.hash.Write(b)
		b = b[:0]
	}
	b = append(b, byte(v.Kind()))
	switch v.Kind() {
	case Absent:
		return b
	case Array:
		for item := range v.Items() {
			b = s.appendCanonical(b, item)
		}
		return append(b, end)
	case Object:
		for name, member := range v.Members() {
			b = s.appendCanonical(appendName(b, name), member)
		}
		return append(b, end)
	default:
		text := v.body()
		return append(binary.AppendUvarint(b, uint64(len(text))), text...)
	}
}
