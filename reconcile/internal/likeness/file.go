// Package likeness finds the real differences between the files of a folder
// package and those of a platform's export.
package likeness

import (
	"bytes"
	"crypto/sha256"
	"io"

	"github.com/reconcile/reconcile/reconcile/internal/manifest"
	"github.com/reconcile/reconcile/reconcile/internal/textform"
)

// The most of a file's text that is held in memory.
const (
	// maxParsed is for a file with a structure. A longer one is compared as text.
	maxParsed = 8 << 20
	// maxGlimpsed is for any other, and is enough to tell a Git LFS pointer.
	maxGlimpsed = 4 << 10
)

// A File is all that a comparison needs to know of one file.
type File struct {
	// Path is within the package's folder, as it is spelt there.
	Path string
	manifest.FileRule
	manifest.Essence
	Form              textform.Form
	IsPointer         bool
	isBlank, isParsed bool
}

// Read streams a file once.
func Read(path string, rule manifest.FileRule, content io.Reader) (File, error) {
	bytesSum, textSum, text := sha256.New(), sha256.New(), &start{limit: maxGlimpsed}
	if rule.Read != nil {
		text.limit = maxParsed
	}
	content = io.TeeReader(content, bytesSum)
	form, err := textform.Scan(io.MultiWriter(textSum, text), path, content)
	if err == nil {
		_, err = io.Copy(io.Discard, content)
	}
	if err != nil {
		return File{}, err
	}

	f := File{Path: path, FileRule: rule, Form: form}
	isWholeText := form.Encoding != textform.Binary && !text.isCut
	f.IsPointer = manifest.IsLFSPointer(text.data.Bytes())
	f.isBlank = isWholeText && len(bytes.TrimSpace(text.data.Bytes())) == 0
	if isWholeText && rule.Read != nil {
		f.Essence, f.isParsed = rule.Read(text.data.Bytes())
	}
	switch {
	case f.isParsed:
	case form.Encoding == textform.Binary:
		f.Sum = "bytes " + string(bytesSum.Sum(nil))
	default:
		f.Sum = "text " + string(textSum.Sum(nil))
	}
	if rule.IsHashed {
		f.Stamp = string(bytesSum.Sum(nil))
	}
	return f, nil
}

// isNothing reports whether a platform makes no difference between f and no file.
func (f *File) isNothing() bool { return f == nil || f.IsFiller && f.isBlank }

// A start keeps the first bytes that are written to it.
type start struct {
	data  bytes.Buffer
	limit int
	isCut bool
}

func (s *start) Write(p []byte) (int, error) {
	if s.isCut = s.isCut || s.data.Len()+len(p) > s.limit; !s.isCut {
		s.data.Write(p)
	}
	return len(p), nil
}
