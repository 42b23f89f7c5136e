// Package jsonc reads JSON as people save it, into compact immutable values
// that remember where they were written.
package jsonc

import (
	"iter"
	"strings"
)

// Kind is the JSON type of a [Value].
type Kind uint8

// The kinds. Absent is the kind of the zero Value.
const (
	Absent Kind = iota
	Null
	Bool
	Number
	String
	Array
	Object
)

// String names the kind as a message would: "an array".
func (k Kind) String() string {
	return [...]string{"absent", "null", "a boolean", "a number", "a string", "an array", "an object"}[k]
}

// SourceID identifies the file that a value came from. The caller of [Parse]
// chooses it.
type SourceID uint32

// Pos is where a value starts. Lines and columns count from 1, columns in
// characters.
type Pos struct {
	Source       SourceID
	Line, Column uint32
}

// A Value is an immutable JSON value. The zero Value is absent, and every
// accessor works on it.
//
// A whole document is one string, and each part of it a substring, so ten
// thousand packages cost the garbage collector ten thousand objects:
//
//	value   = tag(1) size(4) uvarint(source) uvarint(line) uvarint(column) payload
//	payload = decoded text | value... | member...
//	member  = gap(1) uvarint(len(name)) name value
//
// The tag has the kind in its low bits, and above them the offset of the
// payload. Members are sorted by name. gap is the number of columns from the name to
// its value, or 0 if that is unknown.
type Value struct{ enc string }

const (
	kindBits  = 3
	posOffset = 5
)

func cutUvarint(s string) (n uint32, rest string) {
	for i := 0; ; i++ {
		if n |= uint32(s[i]&0x7f) << (7 * i); s[i] < 0x80 {
			return n, s[i+1:]
		}
	}
}

func cutValue(s string) (Value, string) {
	size := uint32(s[1]) | uint32(s[2])<<8 | uint32(s[3])<<16 | uint32(s[4])<<24
	return Value{s[:size]}, s[size:]
}

func cutMember(s string) (name string, v Value, rest string) {
	size, s := cutUvarint(s[1:])
	v, rest = cutValue(s[size:])
	return s[:size], v, rest
}

// Kind returns the JSON type of v.
func (v Value) Kind() Kind {
	if v.enc == "" {
		return Absent
	}
	return Kind(v.enc[0] & (1<<kindBits - 1))
}

// Exists reports whether v is present, even if null.
func (v Value) Exists() bool { return v.enc != "" }

// IsSet reports whether v is present and not null.
func (v Value) IsSet() bool { return v.Kind() > Null }

// Pos returns where v was written.
func (v Value) Pos() Pos {
	if v.enc == "" {
		return Pos{}
	}
	source, rest := cutUvarint(v.enc[posOffset:])
	line, rest := cutUvarint(rest)
	column, _ := cutUvarint(rest)
	return Pos{SourceID(source), line, column}
}

// body returns the payload of a value that exists.
func (v Value) body() string { return v.enc[v.enc[0]>>kindBits:] }

func (v Value) payload(k Kind) string {
	if v.Kind() != k {
		return ""
	}
	return v.body()
}

// Text returns the content of a string, and "" for any other kind.
func (v Value) Text() string { return v.payload(String) }

// IsTrue reports whether v is the literal true.
func (v Value) IsTrue() bool { return v.payload(Bool) == "true" }

// IsEmpty reports whether v has no text, items or members.
func (v Value) IsEmpty() bool { return v.enc == "" || v.body() == "" }

// Items yields the entries of an array, and nothing for any other kind.
func (v Value) Items() iter.Seq[Value] {
	return func(yield func(Value) bool) {
		for rest := v.payload(Array); rest != ""; {
			var item Value
			if item, rest = cutValue(rest); !yield(item) {
				return
			}
		}
	}
}

// Members yields the properties of an object by name, and nothing for any
// other kind.
func (v Value) Members() iter.Seq2[string, Value] {
	return func(yield func(string, Value) bool) {
		for s := v.payload(Object); s != ""; {
			name, member, rest := cutMember(s)
			if !yield(name, member) {
				return
			}
			s = rest
		}
	}
}

// Get returns the named property of an object, or the absent Value.
func (v Value) Get(name string) Value {
	for s := v.payload(Object); s != ""; {
		n, member, rest := cutMember(s)
		if n == name {
			return member
		}
		s = rest
	}
	return Value{}
}

// GetFold is Get in any letter case.
func (v Value) GetFold(name string) Value {
	for n, member := range v.Members() {
		if strings.EqualFold(n, name) {
			return member
		}
	}
	return Value{}
}

// NamePos returns where the name of a property was written. It falls back on
// the position of the property's value.
func (v Value) NamePos(name string) Pos {
	for s := v.payload(Object); s != ""; {
		n, member, rest := cutMember(s)
		if n == name {
			pos := member.Pos()
			pos.Column -= uint32(s[0])
			return pos
		}
		s = rest
	}
	return v.Pos()
}

// Equal reports whether a and b hold the same data, wherever it was written.
// Numbers are equal when they have the same digits.
func Equal(a, b Value) bool {
	if a.Kind() != b.Kind() {
		return false
	}
	if a.enc == b.enc {
		return true
	}
	x, y := a.body(), b.body()
	if a.Kind() < Array {
		return x == y
	}
	for x != "" && y != "" {
		var nameX, nameY string
		var itemX, itemY Value
		if a.Kind() == Object {
			nameX, itemX, x = cutMember(x)
			nameY, itemY, y = cutMember(y)
		} else {
			itemX, x = cutValue(x)
			itemY, y = cutValue(y)
		}
		if nameX != nameY || !Equal(itemX, itemY) {
			return false
		}
	}
	return x == y
}
