package jsonc

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"fmt"
	"slices"
)

// A span locates one encoded member in parser.out.
type span struct {
	start, name, value, end int
	// prefix is the start of the name as a number, which settles most comparisons.
	prefix uint64
	// These place the name in the text.
	offset       int
	line, column uint32
}

func prefixOf(name []byte) uint64 {
	if len(name) >= 8 {
		return binary.BigEndian.Uint64(name)
	}
	var prefix uint64
	for i, c := range name {
		prefix |= uint64(c) << (56 - 8*i)
	}
	return prefix
}

func (m *span) size() int { return m.end - m.start }

func (p *parser) bytesOf(m *span) []byte { return p.out[m.start:m.end] }

func (p *parser) nameOf(m *span) []byte { return p.out[m.name:m.value] }

func (p *parser) compareNames(a, b *span) int {
	if a.prefix != b.prefix {
		return cmp.Compare(a.prefix, b.prefix)
	}
	return bytes.Compare(p.nameOf(a), p.nameOf(b))
}

// sortMembers puts the members of the object just read in order of name, each once.
func (p *parser) sortMembers(members []span) bool {
	if p.inOrder(members) {
		return true
	}
	p.order = p.order[:0]
	for i := range members {
		p.order = append(p.order, i)
	}
	slices.SortStableFunc(p.order, func(a, b int) int { return p.compareNames(&members[a], &members[b]) })

	kept := p.order[:0]
	var before *span
	for _, i := range p.order {
		m := &members[i]
		isRepeat := before != nil && p.compareNames(before, m) == 0
		if !isRepeat {
			kept = append(kept, i)
		} else if !p.dropRepeat(before, m) {
			return false
		}
		before = m
	}
	p.arrange(members, kept)
	return true
}

// arrange rewrites the members at the end of out, in the given order. The longest may be
// most of the file, so it is moved within out, and only the others are copied aside.
func (p *parser) arrange(members []span, order []int) {
	longest := slices.MaxFunc(order, func(a, b int) int { return members[a].size() - members[b].size() })
	start := members[0].start
	aside := slices.Grow(p.scratch[:0], len(p.out)-start-members[longest].size())
	var sizeBefore int
	for _, i := range order {
		if i == longest {
			sizeBefore = len(aside)
		} else {
			aside = append(aside, p.bytesOf(&members[i])...)
		}
	}
	p.out = append(p.out[:start+sizeBefore], p.bytesOf(&members[longest])...)
	copy(p.out[start:], aside[:sizeBefore])
	p.out, p.scratch = append(p.out, aside[sizeBefore:]...), aside
}

func (p *parser) inOrder(members []span) bool {
	for i := 1; i < len(members); i++ {
		if p.compareNames(&members[i-1], &members[i]) >= 0 {
			return false
		}
	}
	return true
}

// dropRepeat fails unless the second member says what the first does.
func (p *parser) dropRepeat(first, second *span) bool {
	valueOf := func(m *span) Value { return Value{string(p.out[m.value:m.end])} }
	name := string(p.nameOf(second))
	if !Equal(valueOf(first), valueOf(second)) {
		return p.fail(second.offset, fmt.Sprintf("the property %q is repeated with another value", name), "keep one of the two, or merge their values")
	}
	if len(p.repeats) < mostRepeats {
		p.repeats = append(p.repeats, Repeat{name, Pos{p.source, second.line, second.column}})
	}
	return true
}
