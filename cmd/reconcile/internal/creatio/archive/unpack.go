package archive

import (
	"archive/zip"
	"bufio"
	"compress/gzip"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"
	"unicode/utf16"
)

// The limits on one export. They are those of an archive in the repository.
const (
	MostBytes     = 1 << 30 // packed or unpacked
	mostEntries   = 100_000 // files and folders
	mostNameUnits = 1024
)

var errTooLarge = fmt.Errorf("it unpacks to more than %d GiB", MostBytes>>30)

// Unpack writes the files of one package into an empty folder, a buffer at a time.
// The export is a ZIP that has the package's archive as NAME.gz.
func Unpack(ctx context.Context, export io.ReaderAt, size int64, name string, folder *os.Root) error {
	packed, err := openArchive(export, size, name+".gz")
	if err != nil {
		return err
	}
	defer packed.Close()
	stream, err := gzip.NewReader(interruptible{ctx, packed})
	if err != nil {
		return damaged(err)
	}
	u := unpacker{records: bufio.NewReader(stream), folder: folder, paths: pathSet{}}
	for {
		if _, err := u.records.Peek(1); errors.Is(err, io.EOF) {
			break
		}
		if err := u.unpackRecord(); err != nil {
			return err
		}
	}
	if !u.paths.hasFile(Descriptor) {
		return errors.New("it has no " + Descriptor)
	}
	return nil
}

func openArchive(export io.ReaderAt, size int64, name string) (io.ReadCloser, error) {
	// The library keeps the ZIP's directory in memory, and an export has one member.
	const mostDirectoryBytes = 4 << 20
	rationed := &rationedReader{export, mostDirectoryBytes}
	bundle, err := zip.NewReader(rationed, size)
	if err != nil {
		return nil, fmt.Errorf("it is cut short or damaged (%w)", err)
	}
	rationed.bytesLeft = MostBytes
	members := slices.DeleteFunc(bundle.File, func(f *zip.File) bool { return !strings.EqualFold(f.Name, name) })
	switch {
	case len(members) == 0:
		return nil, fmt.Errorf("it has no %s", name)
	case len(members) > 1:
		return nil, fmt.Errorf("it has %s more than once", name)
	case members[0].UncompressedSize64 > MostBytes:
		return nil, errTooLarge
	}
	packed, err := members[0].Open()
	if err != nil {
		return nil, damaged(err)
	}
	return packed, nil
}

// An unpacker turns the records of one archive into files.
type unpacker struct {
	records *bufio.Reader
	folder  *os.Root
	paths   pathSet
	bytes   int64
}

func (u *unpacker) unpackRecord() error {
	name, size, err := readHeader(u.records)
	if err != nil {
		return damaged(err)
	}
	file, err := u.paths.add(name)
	u.bytes += size
	switch {
	case err != nil:
		return err
	case len(u.paths) > mostEntries:
		return fmt.Errorf("it has more than %d files and folders", mostEntries)
	case u.bytes > MostBytes:
		return errTooLarge
	}
	err = u.write(file, size)
	if _, isOfTheDisk := errors.AsType[*fs.PathError](err); err != nil && !isOfTheDisk {
		return damaged(err)
	}
	return err
}

func (u *unpacker) write(file string, size int64) error {
	if err := u.folder.MkdirAll(path.Dir(file), 0o755); err != nil {
		return err
	}
	w, err := u.folder.OpenFile(file, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o644)
	if err != nil {
		return err
	}
	_, err = io.CopyN(w, u.records, size)
	return errors.Join(err, w.Close())
}

// readHeader is the reverse of header.
func readHeader(r io.Reader) (name string, size int64, err error) {
	var nameUnits, contentBytes uint32
	if err := binary.Read(r, binary.LittleEndian, &nameUnits); err != nil {
		return "", 0, err
	}
	if nameUnits > mostNameUnits {
		return "", 0, fmt.Errorf("a path has %d characters", nameUnits)
	}
	units := make([]uint16, nameUnits)
	if err := binary.Read(r, binary.LittleEndian, units); err != nil {
		return "", 0, err
	}
	err = binary.Read(r, binary.LittleEndian, &contentBytes)
	return string(utf16.Decode(units)), int64(contentBytes), err
}

func damaged(err error) error {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return errors.New("it is cut short")
	}
	return fmt.Errorf("it is damaged (%w)", err)
}

// A rationedReader fails once it has been asked for more than so many bytes.
type rationedReader struct {
	io.ReaderAt
	bytesLeft int64
}

func (r *rationedReader) ReadAt(p []byte, offset int64) (int, error) {
	if r.bytesLeft -= int64(len(p)); r.bytesLeft < 0 {
		return 0, errors.New("the ZIP lists too many files")
	}
	return r.ReaderAt.ReadAt(p, offset)
}

// An interruptible reader fails once its context is done.
type interruptible struct {
	ctx context.Context
	io.Reader
}

func (r interruptible) Read(p []byte) (int, error) {
	if err := context.Cause(r.ctx); err != nil {
		return 0, err
	}
	return r.Reader.Read(p)
}
