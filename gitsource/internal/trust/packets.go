package trust

import (
	"bytes"
	"errors"
	"io"
	"regexp"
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

const armorStart = "-----BEGIN PGP "

var (
	armoredBlock = regexp.MustCompile(`(?s)^` + armorStart + `.*?-----END PGP [A-Z ]+-----`)

	errNotKeys = errors.New("a part of it is neither text nor PGP keys, as when encodings are mixed")
)

// readPackets reads exports that were appended to each other, armored or binary,
// with any text between them. Whatever else it finds is an error, since that
// might be a revocation.
func readPackets(data []byte) ([]*packet.OpaquePacket, error) {
	text := disk.DecodeText(data)
	if !bytes.Contains(data, []byte(armorStart)) && strings.Contains(text, armorStart) {
		data = []byte(text) // It was UTF-16.
	}
	var all []*packet.OpaquePacket
	for len(data) > 0 {
		packets, size, err := readPiece(data)
		if err != nil {
			return nil, err
		}
		all = append(all, packets...)
		data = data[size:]
	}
	return all, nil
}

// readPiece reads the armored block, line of text or binary packet that data begins with.
func readPiece(data []byte) (packets []*packet.OpaquePacket, size int, err error) {
	if bytes.HasPrefix(data, []byte(armorStart)) {
		block := armoredBlock.Find(data)
		packets, err = readBlock(block)
		return packets, len(block), err
	}
	line, _, _ := bytes.Cut(data, []byte("\n"))
	line, _, _ = bytes.Cut(line, []byte(armorStart))
	if isText(line) {
		return nil, max(len(line), 1), nil
	}
	r := bytes.NewReader(data)
	p, err := readPacket(r)
	return []*packet.OpaquePacket{p}, len(data) - r.Len(), err
}

func readBlock(block []byte) ([]*packet.OpaquePacket, error) {
	data, err := dearmor(block)
	if err != nil {
		return nil, err
	}
	var packets []*packet.OpaquePacket
	for r := bytes.NewReader(data); r.Len() > 0; {
		p, err := readPacket(r)
		if err != nil {
			return nil, err
		}
		packets = append(packets, p)
	}
	return packets, nil
}

func readPacket(r io.Reader) (*packet.OpaquePacket, error) {
	p, err := packet.NewOpaqueReader(r).Next()
	if err != nil || !slices.Contains(keyTags, p.Tag) {
		return nil, errNotKeys
	}
	return p, nil
}

// isText holds for no packet of a key: each has a small number among its first bytes.
func isText(line []byte) bool {
	const packetBit = 0x80
	isControl := func(b byte) bool { return b < ' ' && b != '\t' && b != '\r' }
	mayBePacket := len(line) > 0 && line[0]&packetBit != 0 && !utf8.Valid(line)
	return !mayBePacket && !slices.ContainsFunc(line, isControl)
}
