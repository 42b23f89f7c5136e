package disk

import (
	"bytes"
	"fmt"
	"strings"

	"golang.org/x/text/encoding/unicode"
)

const byteOrderMark = "\ufeff"

// ReadText returns the text of a file, as DecodeText does.
func ReadText(path string) (string, error) {
	data, err := ReadFile(path, MaxFile)
	return DecodeText(data), err
}

// ReadSecret returns the text of a file less the space at its ends, and never "".
func ReadSecret(path string) (string, error) {
	text, err := ReadText(path)
	if err != nil {
		return "", err
	}
	secret := strings.TrimSpace(text)
	switch {
	case secret == "":
		return "", fmt.Errorf("%s is empty: put the secret in it", path)
	case strings.Contains(secret, "\x00"):
		return "", fmt.Errorf("%s is in neither UTF-8 nor UTF-16: save it as UTF-8", path)
	}
	return secret, nil
}

// DecodeText converts UTF-16 to UTF-8, and drops byte-order marks, of which files
// that were joined have several. It leaves any other bytes as they are.
func DecodeText(data []byte) string {
	order, isUTF16 := byteOrder(data)
	if isUTF16 {
		// The decoder replaces what is malformed, and so never fails.
		data, _ = unicode.UTF16(order, unicode.IgnoreBOM).NewDecoder().Bytes(data)
	}
	return strings.ReplaceAll(string(data), byteOrderMark, "")
}

// byteOrder knows UTF-16 by its mark, or by the zero in a first character that is ASCII.
func byteOrder(data []byte) (order unicode.Endianness, isUTF16 bool) {
	switch {
	case len(data) < 2:
		return order, false
	case bytes.HasPrefix(data, []byte("\xff\xfe")), data[1] == 0:
		return unicode.LittleEndian, true
	case bytes.HasPrefix(data, []byte("\xfe\xff")), data[0] == 0:
		return unicode.BigEndian, true
	}
	return order, false
}
