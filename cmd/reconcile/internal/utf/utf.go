// Package utf decodes text that Windows tools may have written.
package utf

import (
	"bytes"
	"errors"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// Decode returns text that is in UTF-8 or UTF-16, less any byte-order mark.
func Decode(data []byte) (string, error) {
	data, _, err := transform.Bytes(unicode.BOMOverride(unmarked(data)), data)
	if err != nil || !utf8.Valid(data) || bytes.ContainsAny(data, "\x00\ufffd") {
		return "", errors.New("it is in neither UTF-8 nor UTF-16")
	}
	return strings.Trim(string(data), "\ufeff"), nil
}

// unmarked knows UTF-16 with no mark by the zero in a first character that is ASCII.
func unmarked(data []byte) transform.Transformer {
	switch bytes.IndexByte(data, 0) {
	case 0:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewDecoder()
	case 1:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM).NewDecoder()
	}
	return transform.Nop
}
