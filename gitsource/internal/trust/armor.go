package trust

import (
	"bytes"
	"encoding/base64"
	"errors"
	"regexp"
)

const armorStart = "-----BEGIN PGP "

var (
	beginLine = regexp.MustCompile(armorStart + `[A-Z ]+-----\s*$`)
	endLine   = regexp.MustCompile(`^\s*-----END PGP [A-Z ]+-----`)

	errNoBegin = errors.New("key material lies outside any block, so a BEGIN line is lost or damaged")
	errNoEnd   = errors.New("the block that begins here has no END line")
	errArmor   = errors.New("the text of the block is damaged")
)

// dearmor decodes the block that text begins with, and returns how much of text that takes.
//
// openpgp's own decoder stops at the first checksum line and verifies none. So it
// would drop a second block that has run into the first.
func dearmor(text []byte) (data []byte, size int, err error) {
	var body []byte
	for line := range bytes.Lines(text) {
		if end := endLine.Find(line); end != nil {
			data, err = decodeBody(body)
			return data, size + len(end), err
		}
		isHeader := len(body) == 0 && bytes.Contains(line, []byte(":")) && !beginLine.Match(line)
		switch {
		case size == 0, isHeader:
		case bytes.Contains(line, []byte(armorStart)):
			return nil, 0, errNoEnd
		default:
			body = append(body, bytes.TrimSpace(line)...)
		}
		size += len(line)
	}
	return nil, 0, errNoEnd
}

// decodeBody decodes the joined lines of a block. The last may be a checksum, such as "=Ab3d".
func decodeBody(body []byte) ([]byte, error) {
	const checksumSize = len("=Ab3d")
	checksum := ""
	if at := len(body) - checksumSize; at >= 0 && body[at] == '=' {
		body, checksum = body[:at], string(body[at+1:])
	}
	data, err := base64.StdEncoding.AppendDecode(nil, body)
	if err != nil || len(data) == 0 || checksum != "" && checksum != armorChecksum(data) {
		return nil, errArmor
	}
	return data, nil
}

// armorChecksum returns the CRC-24 of RFC 9580, section 6.1, in base64.
func armorChecksum(data []byte) string {
	const initial, polynomial = 0xB704CE, 0x1864CFB
	sum := uint32(initial)
	for _, b := range data {
		sum ^= uint32(b) << 16
		for range 8 {
			sum <<= 1
			if sum>>24 != 0 {
				sum ^= polynomial
			}
		}
	}
	return base64.StdEncoding.EncodeToString([]byte{byte(sum >> 16), byte(sum >> 8), byte(sum)})
}
