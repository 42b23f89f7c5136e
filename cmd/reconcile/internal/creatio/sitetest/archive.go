package sitetest

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"errors"
	"io"
	"maps"
	"net/http"
	"slices"
	"strings"
	"unicode/utf16"
)

// export sends a ZIP with an archive of each package that is named.
func (s *Site) export(w http.ResponseWriter, r *http.Request) {
	var names []string
	if !decode(w, r, &names) {
		return
	}
	var members []string
	for _, name := range names {
		if s.index(name) < 0 {
			http.Error(w, "<html>Request Error</html>", http.StatusInternalServerError)
			return
		}
		var files []string
		p := s.packages[s.index(name)]
		for _, file := range slices.Sorted(maps.Keys(p.Files)) {
			files = append(files, strings.ReplaceAll(file, "/", `\`), p.Files[file])
		}
		members = append(members, name+".gz", Gzip(Records(files...)))
	}
	_, _ = io.WriteString(w, Zip(members...))
}

// Records returns an archive before compression. It takes paths and contents in turn.
func Records(files ...string) string {
	var records []byte
	for file := range slices.Chunk(files, 2) {
		name := utf16.Encode([]rune(file[0]))
		records = binary.LittleEndian.AppendUint32(records, uint32(len(name)))
		records, _ = binary.Append(records, binary.LittleEndian, name)
		records = binary.LittleEndian.AppendUint32(records, uint32(len(file[1])))
		records = append(records, file[1]...)
	}
	return string(records)
}

// Gzip compresses records into an archive.
func Gzip(records string) string {
	var archive strings.Builder
	w, _ := gzip.NewWriterLevel(&archive, gzip.BestSpeed) // nothing fails in memory
	_, _ = io.WriteString(w, records)
	_ = w.Close()
	return archive.String()
}

// Zip returns a ZIP. It takes the names and the contents of its members in turn.
func Zip(members ...string) string {
	var bundle strings.Builder
	w := zip.NewWriter(&bundle)
	for member := range slices.Chunk(members, 2) {
		content, _ := w.CreateHeader(&zip.FileHeader{Name: member[0]}) // nothing fails in memory
		_, _ = io.WriteString(content, member[1])
	}
	_ = w.Close()
	return bundle.String()
}

// Unpack returns the files of an archive.
func Unpack(archive []byte) (map[string]string, error) {
	stream, err := gzip.NewReader(bytes.NewReader(archive))
	if err != nil {
		return nil, err
	}
	files := map[string]string{}
	for {
		name, err := readCounted[uint16](stream)
		if errors.Is(err, io.EOF) {
			return files, nil
		} else if err != nil {
			return nil, err
		}
		content, err := readCounted[byte](stream)
		if err != nil {
			return nil, err
		}
		files[string(utf16.Decode(name))] = string(content)
	}
}

func readCounted[Unit byte | uint16](r io.Reader) ([]Unit, error) {
	var count uint32
	if err := binary.Read(r, binary.LittleEndian, &count); err != nil {
		return nil, err
	}
	units := make([]Unit, count)
	return units, binary.Read(r, binary.LittleEndian, units)
}
