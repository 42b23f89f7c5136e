// Package archivetest packs archives for tests. Files are given as a name, its
// content, the next name and so on.
package archivetest

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"io"
	"slices"
	"strings"
	"unicode/utf16"
)

// Creatio packs files as clio does.
func Creatio(files ...string) string {
	var records strings.Builder
	for file := range slices.Chunk(files, 2) {
		records.WriteString(Header(file[0], len(file[1])) + file[1])
	}
	return Gzip(records.String())
}

// Header returns the start of a record in a Creatio archive.
func Header(name string, size int) string {
	units := utf16.Encode([]rune(name))
	b := binary.LittleEndian.AppendUint32(nil, uint32(len(units)))
	for _, unit := range units {
		b = binary.LittleEndian.AppendUint16(b, unit)
	}
	return string(binary.LittleEndian.AppendUint32(b, uint32(size)))
}

// Gzip compresses any text.
func Gzip(text string) string {
	var buf bytes.Buffer
	w := gzip.NewWriter(&buf)
	must(io.WriteString(w, text))
	must(0, w.Close())
	return buf.String()
}

// Zip stores files without compressing them.
func Zip(files ...string) string {
	return ZipWith(func(*zip.FileHeader) {}, files...)
}

// ZipWith is Zip with each header changed by edit.
func ZipWith(edit func(*zip.FileHeader), files ...string) string {
	var buf bytes.Buffer
	w := zip.NewWriter(&buf)
	for file := range slices.Chunk(files, 2) {
		header := &zip.FileHeader{Name: file[0]}
		edit(header)
		must(io.WriteString(must(w.CreateHeader(header)), file[1]))
	}
	must(0, w.Close())
	return buf.String()
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}
