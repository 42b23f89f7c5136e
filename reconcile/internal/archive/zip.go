package archive

import (
	"archive/zip"
	"errors"
	"io"
	"io/fs"
	"path"
	"strings"
)

// A Zip is the files of a zip that are packages, or lie in one. It is safe for
// concurrent use if the reader beneath it is.
type Zip struct {
	members []zipMember
	// byPath has the members of each package, and each member under its own path.
	byPath map[string][]zipMember
}

// A zipMember is a file of a package or, if it has no Name, a package in a .gz.
type zipMember struct {
	Entry
	file *zip.File
}

// OpenZip reads the directory of a zip that can be read at any offset.
func OpenZip(file io.ReaderAt, size int64) (*Zip, error) {
	files, err := readDirectory(file, size)
	if err != nil {
		return nil, err
	}
	members, err := checkMembers(files)
	if err != nil {
		return nil, err
	}
	return sortIntoPackages(members), nil
}

// readDirectory stops at a length that the permitted number of entries cannot
// have, since the library holds them all in memory.
func readDirectory(file io.ReaderAt, size int64) ([]*zip.File, error) {
	const roomPerEntry = 256
	rationed := &rationedReader{ReaderAt: file, left: MaxEntries * roomPerEntry}
	z, err := zip.NewReader(rationed, size)
	switch {
	case rationed.left < 0:
		return nil, tooMany()
	case err != nil && !errors.Is(err, zip.ErrInsecurePath): // names are checked later
		return nil, damaged(err)
	}
	rationed.lifted = true
	return z.File, nil
}

type rationedReader struct {
	io.ReaderAt
	left   int64
	lifted bool
}

func (r *rationedReader) ReadAt(p []byte, offset int64) (int, error) {
	if !r.lifted {
		if r.left -= int64(len(p)); r.left < 0 {
			return 0, tooMany()
		}
	}
	return r.ReaderAt.ReadAt(p, offset)
}

// checkMembers returns the files, each with its whole path as Name.
func checkMembers(files []*zip.File) ([]zipMember, error) {
	const encrypted = 1
	var members []zipMember
	var total budget
	names := nameSet{}
	for _, f := range files {
		written := nameOf(f)
		isFolder := f.Mode().IsDir() || strings.HasSuffix(written, `\`)
		isFromMacOS := strings.HasPrefix(written, "__MACOSX/") || IsNamedAsSidecar(written)
		if isFolder || isFromMacOS {
			continue
		}
		name, err := names.add(written)
		switch {
		case err != nil:
			return nil, err
		case f.Mode()&fs.ModeSymlink != 0:
			return nil, faulty("holds %q as a symbolic link", name)
		case f.Flags&encrypted != 0:
			return nil, faulty("is encrypted")
		}
		if err := total.spend(f.UncompressedSize64); err != nil {
			return nil, err
		}
		members = append(members, zipMember{Entry{Name: name, Size: int64(f.UncompressedSize64)}, f})
	}
	return members, nil
}

// sortIntoPackages takes for a package the whole zip if a header lies at its
// top, and otherwise each top folder with a header, and each .gz outside those.
func sortIntoPackages(members []zipMember) *Zip {
	headed := map[string]bool{}
	for _, m := range members {
		if IsHeader(path.Base(m.Name)) {
			headed[path.Dir(m.Name)] = true
		}
	}
	index := &Zip{byPath: map[string][]zipMember{}}
	for _, m := range members {
		top, rest, _ := strings.Cut(m.Name, "/")
		switch {
		case headed["."]:
		case headed[top]:
			m.Package, m.Name = top, rest
		case strings.EqualFold(path.Ext(m.Name), ".gz"):
			m.Package, m.Name = m.Name, ""
		default:
			continue
		}
		index.members = append(index.members, m)
		index.byPath[m.Path()] = []zipMember{m}
		if isInFolder := m.Package != "" && m.Name != ""; isInFolder {
			index.byPath[m.Package] = append(index.byPath[m.Package], m)
		}
	}
	return index
}

// Walk is [Reader.Walk].
func (z *Zip) Walk(under string, visit Visitor) error {
	w := &walk{under: under, visit: visit}
	members, isListed := z.byPath[under]
	if !isListed { // all of the zip, or a file inside a .gz
		members = z.members
	}
	skipped := map[string]bool{}
	for _, m := range members {
		if skipped[m.Package] || !w.enters(m.Package) {
			continue
		}
		err := w.zipMember(m)
		if errors.Is(err, SkipPackage) {
			skipped[m.Package] = true
		} else if err != nil {
			return err
		}
	}
	return nil
}

func (w *walk) enters(pkg string) bool {
	return w.under == "" || pkg == "" || strings.HasPrefix(w.under+"/", pkg+"/")
}

func (w *walk) zipMember(m zipMember) error {
	content, err := m.file.Open()
	if errors.Is(err, zip.ErrAlgorithm) {
		return faulty("is compressed by another method than Deflate")
	} else if err != nil {
		return damaged(err)
	}
	defer content.Close()
	if m.Name == "" {
		return within(m.Package, w.gzip(m.Package, content))
	}
	if err := w.spend(uint64(m.Size)); err != nil {
		return err
	}
	if err := w.offer(m.Entry, &entryReader{content, m.Size}); err != nil {
		return err
	}
	if _, err := io.Copy(io.Discard, content); err != nil { // the checksum comes last
		return damaged(err)
	}
	return nil
}

// within says which .gz of a zip a fault lies in.
func within(pkg string, err error) error {
	fault, ok := errors.AsType[*Error](err)
	if !ok || fault.Limit {
		return err
	}
	return faulty("holds %s, which %s", pkg, fault.Cause)
}
