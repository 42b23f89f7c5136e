package manifest

import (
	"bytes"
	"io"

	"github.com/reconcile/reconcile/reconcile/internal/creatio"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
)

// depth is how much of a folder package is looked into.
type depth uint8

const (
	// outline is what other packages are checked against: enough for a reference copy.
	outline depth = iota
	whole
)

func (d depth) reaches(name string) bool {
	m, _ := memberOf(name)
	return d == whole || m.isSchemaDescriptor()
}

// A finding is what the content of one file of a folder package says.
type finding struct {
	descriptor *creatio.Descriptor
	metadata   *creatio.Metadata
}

func (f finding) isEmpty() bool { return f == finding{} }

// inspect reads as much of a file as it needs. An error is one of content.
func inspect(name string, size int64, content io.Reader) (found finding, err error) {
	m, _ := memberOf(name)
	if !m.isDescriptor() && !m.isMetadata() || size > MaxFileSize {
		return found, nil
	}
	buf := buffers.Get().(*bytes.Buffer)
	defer buffers.Put(buf)
	buf.Reset()
	if _, err := buf.ReadFrom(content); err != nil {
		return found, err
	}
	text, fault := jsonc.Decode(buf.Bytes())
	switch {
	case fault != nil:
	case m.isMetadata():
		found.metadata = creatio.ReadMetadata(text)
	default:
		root, _ := jsonc.Parse(text, 0)
		found.descriptor = creatio.ReadDescriptor(root)
	}
	return found, nil
}
