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
//	value   = kind(1) size(4) source(4) line(4) column(4) payload
//	payload = decoded text | value... | member...
//	member  = gap(1) uvarint(len(name)) name value
//
// Members are sorted by name. gap is the number of columns from the name to
// its value, or 0 if that is unknown.
type Value struct{ enc string }

const headerSize = 17

func uint32At(s string, i int) uint32 {
	s = s[i : i+4]
	return uint32(s[0]) | uint32(s[1])<<8 | uint32(s[2])<<16 | uint32(s[3])<<24
}

func cutValue(s string) (Value, string) {
	size := uint32At(s, 1)
	return Value{s[:size]}, s[size:]
}

func cutMember(s string) (name string, v Value, rest string) {
	size, i := 0, 1
	for shift := 0; ; shift += 7 {
		b := s[i]
		i++
		size |= int(b&0x7f) << shift
		if b < 0x80 {
			break
		}
	}
	v, rest = cutValue(s[i+size:])
	return s[i : i+size], v, rest
}

// Kind returns the JSON type of v.
func (v Value) Kind() Kind {
	if v.enc == "" {
		return Absent
	}
	return Kind(v.enc[0])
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
	return Pos{SourceID(uint32At(v.enc, 5)), uint32At(v.enc, 9), uint32At(v.enc, 13)}
}

func (v Value) payload(k Kind) string {
	if v.Kind() != k {
		return ""
	}
	return v.enc[headerSize:]
}

// Text returns the content of a string, and "" for any other kind.
func (v Value) Text() string { return v.payload(String) }

// IsTrue reports whether v is the literal true.
func (v Value) IsTrue() bool { return v.payload(Bool) == "true" }

// IsEmpty reports whether v has no text, items or members.
func (v Value) IsEmpty() bool { return len(v.enc) <= headerSize }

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
	if a.Kind() != b.Kind() || len(a.enc) != len(b.enc) {
		return false
	}
	if !a.Exists() {
		return true
	}
	x, y := a.enc[headerSize:], b.enc[headerSize:]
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
