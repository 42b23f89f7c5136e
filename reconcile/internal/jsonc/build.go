package jsonc

import (
	"encoding/binary"
	"slices"
	"strings"
)

// A Member is one property of an object.
type Member struct {
	Name  string
	Value Value
}

const maxHeaderSize = posOffset + 3*binary.MaxVarintLen32

// appendHeader starts a value. Its size is filled in by seal.
func appendHeader(b []byte, k Kind, pos Pos) []byte {
	tag := len(b)
	b = binary.AppendUvarint(append(b, 0, 0, 0, 0, 0), uint64(pos.Source))
	b = binary.AppendUvarint(binary.AppendUvarint(b, uint64(pos.Line)), uint64(pos.Column))
	b[tag] = byte(k) | byte(len(b)-tag)<<kindBits
	return b
}

// seal records that the value at the start of b ends where b does.
func seal(b []byte) { binary.LittleEndian.PutUint32(b[1:], uint32(len(b))) }

func appendName[T string | []byte](b []byte, name T) []byte {
	b = binary.AppendUvarint(append(b, 0), uint64(len(name)))
	return append(b, name...)
}

// start returns a builder that holds the header of a value with a payload of
// the given size, and has room for that payload.
func start(k Kind, pos Pos, payload int) *strings.Builder {
	var scratch [maxHeaderSize]byte
	header := appendHeader(scratch[:0], k, pos)
	binary.LittleEndian.PutUint32(header[1:], uint32(len(header)+payload))
	b := new(strings.Builder)
	b.Grow(len(header) + payload)
	b.Write(header)
	return b
}

// NewString returns a string written at pos.
func NewString(pos Pos, text string) Value {
	b := start(String, pos, len(text))
	b.WriteString(text)
	return Value{b.String()}
}

// NewArray returns an array written at pos. No item may be absent.
func NewArray(pos Pos, items []Value) Value {
	size := 0
	for _, item := range items {
		size += len(item.enc)
	}
	b := start(Array, pos, size)
	for _, item := range items {
		b.WriteString(item.enc)
	}
	return Value{b.String()}
}

// NewObject returns an object written at pos. It sorts members in place. Names
// must be distinct, and no value may be absent.
func NewObject(pos Pos, members []Member) Value {
	slices.SortFunc(members, func(a, b Member) int { return strings.Compare(a.Name, b.Name) })
	var scratch [64]byte
	size := 0
	for _, m := range members {
		size += len(appendName(scratch[:0], m.Name)) + len(m.Value.enc)
	}
	b := start(Object, pos, size)
	for _, m := range members {
		b.Write(appendName(scratch[:0], m.Name))
		b.WriteString(m.Value.enc)
	}
	return Value{b.String()}
}

// Map returns a copy of an array or object with each item or property passed
// through f, which gets "" as the name of an item and drops an entry by
// returning the absent Value. Any other kind is returned as it is.
func (v Value) Map(f func(name string, v Value) Value) Value {
	switch v.Kind() {
	case Array:
		var items []Value
		for item := range v.Items() {
			if item = f("", item); item.Exists() {
				items = append(items, item)
			}
		}
		return NewArray(v.Pos(), items)
	case Object:
		var members []Member
		for name, member := range v.Members() {
			if member = f(name, member); member.Exists() {
				members = append(members, Member{name, member})
			}
		}
		return NewObject(v.Pos(), members)
	default:
		return v
	}
}
