package archive

import (
	"bufio"
	"encoding/binary"
	"errors"
	"io"
	"unicode/utf16"

	"github.com/klauspost/compress/gzip"
)

// gzip walks a Creatio archive. It is one gzip stream, not of tar, but of
// records that follow each other with no header or end mark:
//
//	record = count(4) name(2×count) size(4) content(size)
//
// Numbers are little-endian, and so is the name, which is in UTF-16.
func (w *walk) gzip(pkg string, packed io.Reader) error {
	stream, err := gzip.NewReader(bufio.NewReaderSize(packed, bufferSize))
	if err != nil {
		return damaged(err)
	}
	records, names := bufio.NewReader(stream), nameSet{}
	for {
		if _, err := records.Peek(1); errors.Is(err, io.EOF) {
			return nil
		}
		err := w.record(pkg, records, names)
		if errors.Is(err, SkipPackage) {
			return nil
		}
		if err != nil {
			return err
		}
	}
}

func (w *walk) record(pkg string, records io.Reader, names nameSet) error {
	written, err := readName(records)
	if err != nil {
		return err
	}
	size, err := readNumber(records)
	if err != nil {
		return err
	}
	name, err := names.add(written)
	if err != nil {
		return err
	}
	if err := w.spend(uint64(size)); err != nil {
		return err
	}
	content := &entryReader{records, int64(size)}
	if err := w.offer(Entry{pkg, name, int64(size)}, content); err != nil {
		return err
	}
	_, err = io.Copy(io.Discard, content)
	return err
}

func readNumber(r io.Reader) (uint32, error) {
	var b [4]byte
	if _, err := io.ReadFull(r, b[:]); err != nil {
		return 0, damaged(err)
	}
	return binary.LittleEndian.Uint32(b[:]), nil
}

func readName(r io.Reader) (string, error) {
	count, err := readNumber(r)
	if err != nil {
		return "", err
	}
	if count == 0 || count > maxName {
		return "", faulty("is gzip, but not in the form in which Creatio packs a package")
	}
	units := make([]uint16, count)
	if err := binary.Read(r, binary.LittleEndian, units); err != nil {
		return "", damaged(err)
	}
	return string(utf16.Decode(units)), nil
}
