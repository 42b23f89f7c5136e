package jsonc

import (
	"bytes"
	"crypto/sha256"
	"slices"
	"strings"
)

// Edit returns an object with the named properties, in any letter case, passed
// through edit. An absent result drops the property.
func (v Value) Edit(edit func(Value) Value, names ...string) Value {
	return v.Map(func(name string, member Value) Value {
		if slices.ContainsFunc(names, func(wanted string) bool { return strings.EqualFold(name, wanted) }) {
			return edit(member)
		}
		return member
	})
}

// Without returns an object less the named properties, in any letter case.
func (v Value) Without(names ...string) Value {
	return v.Edit(func(Value) Value { return Value{} }, names...)
}

// AsSet gives one form to all arrays that have the same entries in any order.
// An empty array and null become absent. Any other kind is returned as it is.
func AsSet(v Value) Value {
	if isEmptyList := v.Kind() == Array && v.IsEmpty(); isEmptyList || !v.IsSet() {
		return Value{}
	}
	if v.Kind() != Array {
		return v
	}
	type entry struct {
		sum   [sha256.Size]byte
		value Value
	}
	var entries []entry
	for item := range v.Items() {
		entries = append(entries, entry{Sum(Member{Value: item}), item})
	}
	slices.SortFunc(entries, func(a, b entry) int { return bytes.Compare(a.sum[:], b.sum[:]) })
	items := make([]Value, len(entries))
	for i, e := range entries {
		items[i] = e.value
	}
	return NewArray(v.Pos(), items)
}
