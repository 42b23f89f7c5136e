package jsonc

import "unsafe"

// LargeText is the size from which a text is worth a second reading to save a copy.
const LargeText = 1 << 20

// parseLarge builds the value in the very memory that it will keep.
func parseLarge(text []byte, source SourceID) (Value, []Repeat, *Error) {
	mostIfValid := len(text) + MaxValues*maxHeaderSize
	size := min(encodedSize(text, source), mostIfValid)
	p := parser{scanner: scanner{text: text, line: 1}, source: source, out: make([]byte, 0, size)}
	if !p.document() {
		return Value{}, nil, p.err
	}
	// Nothing else refers to out, so the string never changes.
	return Value{unsafe.String(unsafe.SliceData(p.out), len(p.out))}, p.repeats, nil
}

// encodedSize returns the [Value.Size] that a text will have, if it repeats no property.
// It stops at the first token that it cannot read.
func encodedSize(text []byte, source SourceID) (size int) {
	s := scanner{text: text, line: 1}
	header, name := make([]byte, 0, maxHeaderSize), []byte(nil)
	for c := s.skipSpace(); s.i < len(text) && s.err == nil; c = s.skipSpace() {
		header = appendHeader(header[:0], Null, Pos{source, s.line, s.column()})
		switch c {
		case ',', ':', '}', ']':
			s.i++
		case '{', '[':
			s.i++
			size += len(header)
		case '"':
			content, _ := s.quoted()
			if isName := s.skipSpace() == ':'; isName {
				name = appendName(name[:0], content)
				size += len(name)
			} else {
				size += len(header) + len(content)
			}
		default:
			_, word := s.literal()
			size += len(header) + len(word)
		}
	}
	return size
}
