package archive

import (
	"archive/zip"
	"encoding/binary"
	"hash/crc32"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
)

// nameOf returns the name of a zip's member in UTF-8, by appendix D of PKWARE's APPNOTE.
//
// It departs from that in one case: a name that is valid UTF-8 is taken as such
// even without the flag, which the zip tools of Linux and macOS often do not set.
func nameOf(f *zip.File) string {
	const utf8Flag = 1 << 11
	if f.Flags&utf8Flag != 0 {
		return f.Name
	}
	if name, ok := unicodePath(f); ok {
		return name
	}
	if utf8.ValidString(f.Name) {
		return f.Name
	}
	name, _ := charmap.CodePage437.NewDecoder().String(f.Name) // every byte is a character
	return name
}

// unicodePath reads the Unicode Path field, APPNOTE 4.6.9:
//
//	version(1) checksum(4) name
//
// The checksum is that of the plain name. If it differs, a tool has renamed the
// member without knowing the field, and the field is stale.
func unicodePath(f *zip.File) (name string, ok bool) {
	const id, version, nameOffset = 0x7075, 1, 5
	field := extraField(f.Extra, id)
	if len(field) <= nameOffset || field[0] != version {
		return "", false
	}
	isCurrent := binary.LittleEndian.Uint32(field[1:]) == crc32.ChecksumIEEE([]byte(f.Name))
	return string(field[nameOffset:]), isCurrent && utf8.Valid(field[nameOffset:])
}

// extraField returns the data of one field, or nil. Each field is id(2) size(2) data.
func extraField(extra []byte, wanted uint16) []byte {
	const headerSize = 4
	for len(extra) >= headerSize {
		id, size := binary.LittleEndian.Uint16(extra), int(binary.LittleEndian.Uint16(extra[2:]))
		rest := extra[headerSize:]
		if size > len(rest) {
			return nil
		}
		if id == wanted {
			return rest[:size]
		}
		extra = rest[size:]
	}
	return nil
}

// IsNamedAsSidecar reports whether a path is named as the file "._NAME" in which
// macOS keeps the attributes of NAME, where a zip or a disk has no room for them.
func IsNamedAsSidecar(path string) bool {
	return strings.HasPrefix(path[strings.LastIndexAny(path, `/\`)+1:], "._")
}
