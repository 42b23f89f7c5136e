// Package plaintext has what the engine and the program both do with text from
// outside: it decodes the text, holds JSON and TOML to limits before a parser
// spends memory on them, quotes it for TOML, and measures typos.
package plaintext

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"unicode/utf16"
	"unicode/utf8"
)

// An Error says why a file cannot be read, and where.
type Error struct {
	Line, Column uint32
	Cause        string
	Fix          string
	// Limit is set when the text may be fine but is more than we accept.
	Limit bool
	// TooManyValues is set if that limit is the one on the values of JSON.
	TooManyValues bool
}

func (e *Error) Error() string { return fmt.Sprintf("%d:%d: %s", e.Line, e.Column, e.Cause) }

// Decode returns UTF-8 or UTF-16 text, with or without a byte-order mark, as
// UTF-8 without one. With an error it still returns a best reading of the
// text, for use in messages.
func Decode(data []byte) ([]byte, *Error) {
	const resave = "save the file as UTF-8"
	if bytes.HasPrefix(data, []byte("\xff\xfe\x00\x00")) || bytes.HasPrefix(data, []byte("\x00\x00\xfe\xff")) {
		return bytes.ReplaceAll(data[4:], []byte{0}, nil), &Error{Line: 1, Column: 1, Cause: "the file is in UTF-32", Fix: resave}
	}
	cause := "the text is not UTF-8; it looks like a legacy code page such as Windows-1252"
	if order := utf16Order(data); order != nil {
		data, cause = fromUTF16(data, order), "the UTF-16 text is damaged"
	}
	for bytes.HasPrefix(data, []byte("\ufeff")) {
		data = data[3:]
	}
	if utf8.Valid(data) {
		return data, nil
	}
	offset := 0
	for {
		r, size := utf8.DecodeRune(data[offset:])
		if r == utf8.RuneError && size == 1 {
			return data, ErrorAt(data, offset, cause, resave)
		}
		offset += size
	}
}

// utf16Order detects UTF-16 by its mark, or else by the zero byte that comes
// with the ASCII character that any JSON or TOML text starts with.
func utf16Order(data []byte) binary.ByteOrder {
	switch {
	case len(data) < 2:
		return nil
	case data[0] == 0xff && data[1] == 0xfe, data[0] != 0 && data[1] == 0:
		return binary.LittleEndian
	case data[0] == 0xfe && data[1] == 0xff, data[0] == 0 && data[1] != 0:
		return binary.BigEndian
	}
	return nil
}

// fromUTF16 turns what is not a character into a byte that is invalid in
// UTF-8, where a library would quietly substitute U+FFFD.
func fromUTF16(data []byte, order binary.ByteOrder) []byte {
	const invalid = 0xff
	out := make([]byte, 0, len(data)/2)
	for ; len(data) >= 2; data = data[2:] {
		r := rune(order.Uint16(data))
		if utf16.IsSurrogate(r) {
			if len(data) < 4 {
				break
			}
			if r = utf16.DecodeRune(r, rune(order.Uint16(data[2:]))); r == utf8.RuneError {
				out = append(out, invalid)
				continue
			}
			data = data[2:]
		}
		out = utf8.AppendRune(out, r)
	}
	if len(data) > 0 {
		out = append(out, invalid)
	}
	return out
}

// CutLine returns the first line of text, and what follows its end. A line ends
// at LF, CR LF or CR. found is false for the last line, which has no end.
func CutLine(text []byte) (line, rest []byte, found bool) {
	end := bytes.IndexAny(text, "\r\n")
	switch {
	case end < 0:
		return text, nil, false
	case bytes.HasPrefix(text[end:], []byte("\r\n")):
		return text[:end], text[end+2:], true
	}
	return text[:end], text[end+1:], true
}

// Lines splits text as [CutLine] does.
func Lines(text []byte) [][]byte {
	lines := make([][]byte, 1+countBreaks(text))
	for i := range lines {
		lines[i], text, _ = CutLine(text)
	}
	return lines
}

func countBreaks(text []byte) int {
	return bytes.Count(text, []byte("\n")) + bytes.Count(text, []byte("\r")) - bytes.Count(text, []byte("\r\n"))
}

// ErrorAt returns an error at a byte offset of text.
func ErrorAt(text []byte, offset int, cause, fix string) *Error {
	before := text[:offset]
	column := utf8.RuneCount(before[bytes.LastIndexAny(before, "\r\n")+1:])
	return &Error{Line: uint32(countBreaks(before) + 1), Column: uint32(column + 1), Cause: cause, Fix: fix}
}
