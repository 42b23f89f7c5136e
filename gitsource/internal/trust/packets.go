package trust

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/ProtonMail/go-crypto/openpgp/packet"

	"github.com/reconcile/reconcile/gitsource/internal/disk"
)

// The kinds of packet in an exported key: see RFC 9580, section 5.
const (
	tagSignature    = 2
	tagSecretKey    = 5
	tagPublicKey    = 6
	tagSecretSubkey = 7
	tagMarker       = 10
	tagTrust        = 12
	tagUserID       = 13
	tagPublicSubkey = 14
	tagUserPicture  = 17
	tagPadding      = 21
)

var keyTags = []uint8{
	tagSignature, tagSecretKey, tagPublicKey, tagSecretSubkey, tagMarker, tagTrust, tagUserID, tagPublicSubkey, tagUserPicture, tagPadding,
}

var errNotKeys = errors.New("a part of it is neither text nor PGP keys, as when encodings are mixed")

// A packetVisitor is given each packet of a keyring, and the line on which its block begins.
type packetVisitor func(p *packet.OpaquePacket, line int) error

// readPackets reads exports that were appended to each other, armored or binary,
// with comments between them. Anything else is an error, since it might be a revocation.
func readPackets(data []byte, visit packetVisitor) error {
	text := disk.DecodeText(data)
	isUTF16 := !bytes.Contains(data, []byte(armorStart)) && strings.Contains(text, armorStart)
	if isUTF16 {
		data = []byte(text)
	}
	for line := 1; len(data) > 0; {
		size, err := readPiece(data, line, visit)
		if err != nil {
			return fmt.Errorf("line %d: %w", line, err)
		}
		line += bytes.Count(data[:size], []byte("\n"))
		data = data[size:]
	}
	return nil
}

// readPiece reads the armored block, comment or binary packet that data begins with.
func readPiece(data []byte, line int, visit packetVisitor) (size int, err error) {
	text, isText := cutText(data)
	if !isText {
		r := bytes.NewReader(data)
		err := readPacket(r, line, visit)
		return len(data) - r.Len(), err
	}
	begin := beginLine.FindIndex(text)
	switch {
	case begin == nil:
		return max(len(text), 1), checkComment(string(text))
	case begin[0] > 0: // gpg puts a colon before the revocation certificate that it makes with a key.
		return begin[0], checkComment(string(text[:begin[0]]))
	}
	packets, size, err := dearmor(data)
	for r := bytes.NewReader(packets); err == nil && r.Len() > 0; {
		err = readPacket(r, line, visit)
	}
	return size, err
}

func readPacket(r *bytes.Reader, line int, visit packetVisitor) error {
	if !statesLength(r) {
		return errNotKeys
	}
	p, err := packet.NewOpaqueReader(r).Next()
	if err != nil || !slices.Contains(keyTags, p.Tag) {
		return errNotKeys
	}
	return visit(p, line)
}

// statesLength reports whether the next packet says how long it is, as each packet of
// a key does. One that runs to the end would pass off any damaged rest as its content.
func statesLength(r *bytes.Reader) bool {
	const newFormatBit, lengthBits, indeterminate = 0x40, 0x03, 0x03
	first, err := r.ReadByte()
	if err != nil || r.UnreadByte() != nil {
		return false
	}
	return first&newFormatBit != 0 || first&lengthBits != indeterminate
}

// cutText returns the first line of data, if that is text. No packet of a key is:
// each has a small number among its first bytes.
func cutText(data []byte) (line []byte, isText bool) {
	const packetBit = 0x80
	line = data
	if end := slices.IndexFunc(data, func(b byte) bool { return b < ' ' && b != '\t' && b != '\r' }); end >= 0 {
		line = data[:end]
	}
	endsInControl := len(line) < len(data) && data[len(line)] != '\n'
	mayBePacket := data[0]&packetBit != 0 && !utf8.Valid(line)
	return line, !endsInControl && !mayBePacket
}
