// Package textform tells text from binary content, and streams text from one
// encoding and line end to another. Unlike plaintext, it holds no file in memory.
package textform

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"io"
	"path"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// An Encoding is one of those that we read.
type Encoding uint8

// The encodings. Binary is any other content, text in a legacy code page too.
const (
	Binary Encoding = iota
	UTF8
	UTF16LE
	UTF16BE
)

// A Form is the way in which a file was saved.
type Form struct {
	Encoding Encoding
	HasMark  bool
	// LineEnd is the end of the first line, or "" for text of one line.
	LineEnd string
}

const byteOrderMark = "\ufeff"

// binaryExtensions are of files in which a line end is data, though they may look like text.
var binaryExtensions = strings.Fields(".bin .dll .exe .gif .gz .ico .jpeg .jpg .pdb .pdf .png .snk .zip")

// Scan writes the text of a file to w, as UTF-8 with LF and no byte-order mark.
// Scan stops at the first byte that is no text, so w may get the start of a binary file.
func Scan(w io.Writer, name string, content io.Reader) (Form, error) {
	extension := strings.ToLower(path.Ext(name))
	buffered := bufio.NewReader(content)
	head, err := buffered.Peek(len(byteOrderMark))
	if err != nil && !errors.Is(err, io.EOF) {
		return Form{}, err
	}
	form := detect(head, extension == ".json" || extension == ".jsonc")
	form.LineEnd, err = copyLines(w, form.decode(buffered), "\n")
	hasBinaryContent := errors.Is(err, errControl) || errors.Is(err, encoding.ErrInvalidUTF8)
	hasBinaryName := err == nil && slices.Contains(binaryExtensions, extension)
	if hasBinaryContent || hasBinaryName {
		return Form{}, nil
	}
	return form, err
}

// declaredEncoding matches the start of XML that names its own encoding.
var declaredEncoding = regexp.MustCompile(`(?i)^<\?xml[^>]*encoding\s*=\s*["']([^"']*)`)

// Convert copies text from one form to another. Neither form may be binary.
// XML keeps its encoding if the new one would belie its declaration.
func Convert(w io.Writer, to Form, content io.Reader, from Form) error {
	const longestDeclaration = 200
	text := from.decode(content)
	head, _ := text.Peek(longestDeclaration) // A transform.Reader repeats its error.
	if declared := declaredEncoding.FindSubmatch(head); declared != nil {
		if saysUTF16 := strings.EqualFold(string(declared[1]), "utf-16"); saysUTF16 == (to.Encoding == UTF8) {
			to.Encoding, to.HasMark = from.Encoding, from.HasMark
		}
	}
	encoder := transform.NewWriter(w, to.codec().NewEncoder())
	if to.HasMark {
		if _, err := io.WriteString(encoder, byteOrderMark); err != nil {
			return err
		}
	}
	if _, err := copyLines(encoder, text, cmp.Or(to.LineEnd, from.LineEnd)); err != nil {
		return err
	}
	return encoder.Close()
}

// detect takes UTF-16 with no mark only for JSON, which starts with an ASCII character.
func detect(head []byte, isJSON bool) Form {
	mayLackMark := isJSON && len(head) >= 2
	switch {
	case bytes.HasPrefix(head, []byte("\xff\xfe")):
		return Form{Encoding: UTF16LE, HasMark: true}
	case bytes.HasPrefix(head, []byte("\xfe\xff")):
		return Form{Encoding: UTF16BE, HasMark: true}
	case mayLackMark && head[1] == 0:
		return Form{Encoding: UTF16LE}
	case mayLackMark && head[0] == 0:
		return Form{Encoding: UTF16BE}
	}
	return Form{Encoding: UTF8, HasMark: bytes.HasPrefix(head, []byte(byteOrderMark))}
}

func (f Form) codec() encoding.Encoding {
	switch f.Encoding {
	case UTF16LE:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case UTF16BE:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	default:
		return encoding.Nop
	}
}

// decode returns the content as UTF-8 with no mark. Reading fails at a damaged character.
func (f Form) decode(content io.Reader) *bufio.Reader {
	decoder := encoding.UTF8Validator
	if f.Encoding != UTF8 {
		decoder = strictUTF16{f.codec().NewDecoder(), f.Encoding}
	}
	text := bufio.NewReader(transform.NewReader(content, decoder))
	if f.HasMark {
		_, _ = text.Discard(len(byteOrderMark)) // A transform.Reader repeats its error.
	}
	return text
}

// strictUTF16 fails where the library's decoder quietly writes a U+FFFD that the text lacks.
type strictUTF16 struct {
	transform.Transformer
	order Encoding
}

func (s strictUTF16) Transform(dst, src []byte, atEOF bool) (written, read int, err error) {
	written, read, err = s.Transformer.Transform(dst, src, atEOF)
	decoded := bytes.Count(dst[:written], []byte("\ufffd"))
	if decoded > 0 && decoded > s.countReplacements(src[:read]) {
		err = encoding.ErrInvalidUTF8
	}
	return written, read, err
}

// countReplacements returns how often UTF-16 text has U+FFFD.
func (s strictUTF16) countReplacements(text []byte) (count int) {
	replacement := "\xfd\xff"
	if s.order == UTF16BE {
		replacement = "\xff\xfd"
	}
	for unit := range slices.Chunk(text, len(replacement)) {
		if string(unit) == replacement {
			count++
		}
	}
	return count
}
