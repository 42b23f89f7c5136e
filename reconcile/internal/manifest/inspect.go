package manifest

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"strconv"
	"sync"

	"github.com/reconcile/reconcile/reconcile/internal/creatio"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
)

// A finding is what the content of one file of a folder package says.
type finding struct {
	descriptor *creatio.Descriptor
	repeats    []jsonc.Repeat // in the descriptor
	metadata   *creatio.Metadata
	// gist is set for a file of a data binding. See [creatio.Gist].
	gist string
	// garbled is set for a descriptor or metadata that cannot be read, and has no marker to explain it.
	garbled bool
	// conflictLine has the first merge-conflict marker, or is 0.
	conflictLine uint32
	lfsPointer   bool
}

func (f finding) isEmpty() bool {
	return f.descriptor == nil && f.metadata == nil && f.gist == "" && f.conflictLine == 0 && !f.garbled && !f.lfsPointer
}

// headSize is as much of a file as Git looks at to tell text from binary.
const headSize = 8000

var lineReaders = sync.Pool{New: func() any { return bufio.NewReaderSize(nil, 4*headSize) }}

// inspect reads as much of a file as it needs, and holds only descriptors,
// metadata and bound data in memory. An error is one of content.
func inspect(name string, size int64, content io.Reader) (finding, error) {
	lines := lineReaders.Get().(*bufio.Reader)
	defer lineReaders.Put(lines)
	defer lines.Reset(nil)
	lines.Reset(content)
	head, err := lines.Peek(headSize)
	if err != nil && !isEnd(err) {
		return finding{}, err
	}
	m, _ := memberOf(name)
	switch {
	case IsLFSPointer(head):
		return finding{lfsPointer: true}, nil
	case (m.isDescriptor() || m.isMetadata()) && size <= MaxFileSize:
		return inspectWhole(m, lines)
	case m.part.Kind == dataKind && isJSONName(name) && size <= MaxFileSize:
		return inspectWhole(m, lines)
	case bytes.IndexByte(head, 0) >= 0: // Git does not merge these
		return finding{}, nil
	}
	line, err := firstConflict(lines, isJSONName(name))
	return finding{conflictLine: line}, err
}

func isEnd(err error) bool { return err == io.EOF } //nolint:errorlint // Only a bare EOF is a clean end.

// inspectWhole leaves lines reading from elsewhere.
func inspectWhole(m member, lines *bufio.Reader) (found finding, err error) {
	buf := buffers.Get().(*bytes.Buffer)
	defer buffers.Put(buf)
	buf.Reset()
	if _, err := buf.ReadFrom(lines); err != nil {
		return found, err
	}
	text, fault := jsonc.Decode(buf.Bytes())
	switch {
	case fault != nil:
	case m.isMetadata():
		found.metadata = creatio.ReadMetadata(text)
	case m.isDescriptor():
		found.descriptor, found.repeats = readDescriptor(text)
	}
	understood := !found.isEmpty()
	if fault == nil && m.part.Kind == dataKind {
		found.gist = strconv.FormatUint(creatio.Gist(text), 16)
	}
	if understood {
		return found, nil
	}
	lines.Reset(bytes.NewReader(text))
	found.conflictLine, err = firstConflict(lines, true)
	found.garbled = found.conflictLine == 0 && (m.isDescriptor() || m.isMetadata())
	return found, err
}

func readDescriptor(text []byte) (*creatio.Descriptor, []jsonc.Repeat) {
	root, repeats, fault := jsonc.ParseWithRepeats(text, 0)
	if fault != nil {
		return nil, nil
	}
	return creatio.ReadDescriptor(root), repeats
}

// IsLFSPointer reports whether the start of a file is all of a Git LFS pointer.
func IsLFSPointer(head []byte) bool {
	const longest = 1024
	return len(head) <= longest && bytes.HasPrefix(head, []byte("version https://git-lfs")) && bytes.Contains(head, []byte("\noid sha256:"))
}

// firstConflict returns the number of the first line that is a marker, or 0.
func firstConflict(lines *bufio.Reader, isJSON bool) (uint32, error) {
	for number, atStart := uint32(1), true; ; {
		piece, err := lines.ReadSlice('\n')
		if atStart && isMarker(piece, isJSON) {
			return number, nil
		}
		atStart = err == nil
		switch {
		case atStart:
			number++
		case isEnd(err):
			return 0, nil
		case !errors.Is(err, bufio.ErrBufferFull):
			return 0, err
		}
	}
}

// isMarker takes only the labelled markers for certain in text other than JSON,
// where a row of = may underline a heading.
func isMarker(line []byte, isJSON bool) bool {
	const size = len("<<<<<<<")
	line = bytes.TrimPrefix(line, []byte("\ufeff"))
	if len(line) < size {
		return false
	}
	switch string(line[:size]) {
	case "<<<<<<<", ">>>>>>>":
		return isJSON || bytes.HasPrefix(line[size:], []byte(" "))
	case "=======":
		return isJSON && len(bytes.TrimSpace(line[size:])) == 0
	}
	return false
}
