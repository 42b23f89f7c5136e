package checkout

import (
	"errors"
	"io"
	"math"

	"github.com/go-git/go-git/v5/plumbing"
	"golang.org/x/text/transform"

	"github.com/reconcile/reconcile/gitsource/internal/objects"
)

// A Converter turns the files of a checkout into what Git would store.
type Converter struct{ Objects *objects.Store }

// Convert returns the content and size of f with LF for each CRLF, if Git would make that change.
func (c Converter) Convert(f objects.File, file io.ReaderAt, size int64) (io.Reader, int64, error) {
	content := func() io.Reader { return io.NewSectionReader(file, 0, math.MaxInt64) }
	crlfs, err := c.count(f, content(), size)
	if err != nil || crlfs == 0 {
		return content(), size, err
	}
	return transform.NewReader(content(), dropCR{}), size - crlfs, nil
}

// count returns how many line endings are to be converted.
func (c Converter) count(f objects.File, content io.Reader, size int64) (int64, error) {
	id := objects.NewHasher(plumbing.BlobObject, size)
	found, err := survey(io.TeeReader(content, id), f.Endings == objects.IfText)
	switch {
	case err != nil || found.crlfs == 0:
		return 0, err
	case plumbing.Hash(id.Sum(nil)) == f.ID: // It was committed before the rule, and Git shows no edit.
		return 0, nil
	case f.Endings == objects.Text:
		return found.crlfs, nil
	case found.isBinary():
		return 0, nil
	}
	kept, err := c.wasCommittedWithCRLF(f)
	if kept {
		return 0, nil
	}
	return found.crlfs, err
}

func (c Converter) wasCommittedWithCRLF(f objects.File) (bool, error) {
	if f.ID.IsZero() {
		return false, nil
	}
	blob, _, err := c.Objects.OpenBlob(f.ID)
	if err != nil {
		return false, err
	}
	defer blob.Close()
	found, err := survey(blob, true)
	return err == nil && found.crlfs > 0 && !found.isBinary(), err
}

// A tally counts the kinds of byte by which Git tells text from binary content.
type tally struct {
	crs, crlfs, zeros, printable, controls int64
	last                                   byte
}

// survey reads r to its end, or with untilBinary to a byte that no text has.
func survey(r io.Reader, untilBinary bool) (tally, error) {
	var t tally
	buf := make([]byte, 8<<10)
	for !untilBinary || t.zeros == 0 {
		n, err := r.Read(buf)
		for _, b := range buf[:n] {
			t.add(b)
		}
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return t, err
		}
	}
	return t, nil
}

func (t *tally) add(b byte) {
	const escape, del = 0x1b, 0x7f
	switch {
	case b >= ' ' && b != del, b == '\t', b == '\b', b == '\f', b == escape:
		t.printable++
	case b == '\r':
		t.crs++
	case b == '\n' && t.last == '\r':
		t.crlfs++
	case b == 0:
		t.zeros++
	case b != '\n':
		t.controls++
	}
	t.last = b
}

func (t *tally) isBinary() bool {
	const endOfFile, printablePerControl = 0x1a, 128
	controls := t.controls
	if t.last == endOfFile {
		controls--
	}
	return t.zeros > 0 || t.crs > t.crlfs || t.printable/printablePerControl < controls
}

// dropCR drops each CR that an LF follows.
type dropCR struct{ transform.NopResetter }

func (dropCR) Transform(dst, src []byte, atEOF bool) (nDst, nSrc int, err error) {
	for ; nSrc < len(src); nSrc++ {
		isCR, isLast := src[nSrc] == '\r', nSrc == len(src)-1
		switch {
		case isCR && isLast && !atEOF:
			return nDst, nSrc, transform.ErrShortSrc
		case isCR && !isLast && src[nSrc+1] == '\n':
		case nDst == len(dst):
			return nDst, nSrc, transform.ErrShortDst
		default:
			dst[nDst] = src[nSrc]
			nDst++
		}
	}
	return nDst, nSrc, nil
}
