// Package utf decodes text that Windows tools may have written.
package utf

import (
	"bytes"
	"errors"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/unicode"
)

// Decode returns text that is in UTF-8 or UTF-16, less any byte-order mark.
func Decode(data []byte) (string, error) {
	var err error
	// With no mark, UTF-16 shows by the zero in a first character that is ASCII.
	switch zero := bytes.IndexByte(data, 0); {
	case bytes.HasPrefix(data, []byte("\xfe\xff")), zero == 0:
		data, err = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewDecoder().Bytes(data)
	case bytes.HasPrefix(data, []byte("\xff\xfe")), zero == 1:
		data, err = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM).NewDecoder().Bytes(data)
	}
	if err != nil || !utf8.Valid(data) || bytes.IndexByte(data, 0) >= 0 {
		return "", errors.New("it is in neither UTF-8 nor UTF-16")
	}
	return strings.Trim(string(data), "\ufeff"), nil
}
