// Package archive packs a Creatio package's folder as a site takes it, and unpacks
// a site's export.
//
// An archive is one gzip stream of records, with nothing before, between or
// after them. A record is the length of a path in UTF-16 units, the path, the
// length of the content in bytes, and the content. Lengths are 32 bits, and all
// is little-endian.
package archive

import (
	"compress/gzip"
	"encoding/binary"
	"fmt"
	"io"
	"io/fs"
	"math"
	"unicode/utf16"
)

// Pack writes the archive of a package's folder to w, a file at a time.
func Pack(w io.Writer, folder fs.FS, ignore Ignore) error {
	members, err := choose(folder, ignore)
	if err != nil {
		return err
	}
	stream := gzip.NewWriter(w)
	for _, m := range members {
		if m.ignored {
			continue
		}
		if err := writeRecord(stream, folder, m); err != nil {
			return fmt.Errorf("%s: %w", m.file, err)
		}
	}
	return stream.Close()
}

func writeRecord(w io.Writer, folder fs.FS, m member) error {
	file, err := folder.Open(m.file)
	if err != nil {
		return err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return err
	}
	if info.Size() > math.MaxInt32 {
		return fmt.Errorf("an archive holds no file of 2 GiB or more; %s", leaveItOut)
	}
	if _, err := w.Write(header(m.name, uint32(info.Size()))); err != nil {
		return err
	}
	_, err = io.CopyN(w, file, info.Size())
	return err
}

func header(name string, size uint32) []byte {
	units := utf16.Encode([]rune(name))
	data := binary.LittleEndian.AppendUint32(nil, uint32(len(units)))
	for _, unit := range units {
		data = binary.LittleEndian.AppendUint16(data, unit)
	}
	return binary.LittleEndian.AppendUint32(data, size)
}
