package trust

import (
	"encoding/base64"
	"regexp"
	"slices"
	"strings"
)

var (
	strayMarker = regexp.MustCompile(`^\W*(BEGIN|END) PGP [A-Z ]*KEY BLOCK\W*$`)
	// A full line of a block has 64 to 76 characters. A SHA-256 sum has 44, and a SHA-512 sum 88.
	base64Line        = regexp.MustCompile(`^[#>:;\s]*([A-Za-z0-9+/]{48,76})=*\s*$`)
	base64Run         = regexp.MustCompile(`[A-Za-z0-9+/]{32,}`)
	fingerprintDigits = regexp.MustCompile(`[0-9A-Fa-f]{32}`)
)

// checkComment refuses a line between blocks that looks like a part of one.
func checkComment(line string) error {
	if strayMarker.MatchString(line) || isLineOfBlock(line) {
		return errNoBegin
	}
	// A block that was pasted through JSON or HTML may have lost its line breaks.
	_, afterBegin, _ := strings.Cut(line, armorStart)
	runs := base64Run.FindAllString(strings.ReplaceAll(line, `\n`, " "), -1)
	if base64Run.MatchString(afterBegin) || slices.ContainsFunc(runs, startsBlock) {
		return errNoBegin
	}
	return nil
}

// isLineOfBlock tells a line of base64 from a rule of slashes, a path, a fingerprint and an SSH key.
func isLineOfBlock(line string) bool {
	match := base64Line.FindStringSubmatch(line)
	if match == nil {
		return false
	}
	word := match[1]
	mixedCase := word != strings.ToLower(word) && word != strings.ToUpper(word)
	isPath, isSSHKey := strings.HasPrefix(word, "/"), strings.HasPrefix(word, "AAAA")
	return mixedCase && !isPath && !isSSHKey && !fingerprintDigits.MatchString(word)
}

// startsBlock reports whether 32 or more characters of base64 begin with a key or a
// revocation. That finds a block however its lines were wrapped or decorated.
func startsBlock(run string) bool {
	const revokesKey, algorithmAt, lastAlgorithm = 0x20, 5, 28
	start, _ := base64.StdEncoding.DecodeString(run[:32]) // It has only letters of base64.
	tag, body := cutPacketHeader(start)
	if version := body[0]; version < 4 || version > 6 {
		return false
	}
	isKey := (tag == tagPublicKey || tag == tagSecretKey) && body[algorithmAt] <= lastAlgorithm
	return isKey || tag == tagSignature && body[1] == revokesKey
}

// cutPacketHeader follows RFC 9580, section 4.2. The tag is 0 if they are no header.
func cutPacketHeader(data []byte) (tag uint8, body []byte) {
	isLegacy := data[0] < 0xC0
	switch {
	case data[0] < 0x80:
		return 0, data
	case isLegacy:
		return data[0] >> 2 & 0x0F, data[1+1<<(data[0]&3):]
	case data[1] < 192:
		return data[0] & 0x3F, data[2:]
	case data[1] < 255:
		return data[0] & 0x3F, data[3:]
	}
	return data[0] & 0x3F, data[6:]
}
