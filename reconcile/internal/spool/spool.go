// Package spool gives random access to streams, by copying them into one
// temporary file. The system frees that file when it is closed, also by a kill.
package spool

import (
	"io"
	"os"
)

// A File holds copies, one after another. The zero File is empty, and takes no
// disk. A File that is never closed is closed by the garbage collector.
type File struct {
	file *os.File
	size int64
}

// Add copies a stream to its end. Add must not be called concurrently, but its
// results may be read so.
func (f *File) Add(stream io.Reader) (*io.SectionReader, error) {
	if f.file == nil {
		file, err := createTemp()
		if err != nil {
			return nil, err
		}
		f.file = file
	}
	start := f.size
	size, err := io.Copy(io.NewOffsetWriter(f.file, start), stream)
	if err != nil {
		_ = f.file.Truncate(start) // only to give the room back
		return nil, err
	}
	f.size += size
	return io.NewSectionReader(f.file, start, size), nil
}

// Close drops all copies, and leaves f empty.
func (f *File) Close() {
	if f.file != nil {
		f.file.Close() // nothing in it is wanted any more
	}
	*f = File{}
}
