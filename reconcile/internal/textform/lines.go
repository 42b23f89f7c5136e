package textform

import (
	"bufio"
	"cmp"
	"errors"
	"io"
	"slices"
	"strings"
)

var errControl = errors.New("the text has a control character")

// copyLines copies UTF-8 text with lineEnd at the end of each line, and returns the
// end that the first line had. A lone CR ends a line only if every line ends so.
func copyLines(w io.Writer, text io.Reader, lineEnd string) (firstEnd string, err error) {
	in, out := bufio.NewReader(text), bufio.NewWriter(w)
	for {
		if err := copyPrintable(out, in); err != nil {
			return "", err
		}
		char, err := in.ReadByte()
		switch {
		case err == io.EOF: //nolint:errorlint // Only a bare EOF is a clean end.
			return firstEnd, out.Flush()
		case err != nil:
			return "", err
		case isControl(char):
			return "", errControl
		}
		end := readLineEnd(char, in)
		firstEnd = cmp.Or(firstEnd, end)
		if isCRData := firstEnd == "\r" && strings.HasSuffix(end, "\n"); isCRData {
			return "", errControl
		}
		if isStrayCR := end == "\r" && firstEnd != "\r"; end == "" || isStrayCR {
			err = out.WriteByte(char)
		} else {
			_, err = out.WriteString(lineEnd)
		}
		if err != nil {
			return "", err
		}
	}
}

// copyPrintable copies what in has buffered, up to the first tab, line end or control character.
func copyPrintable(out io.Writer, in *bufio.Reader) error {
	buffered, _ := in.Peek(in.Buffered())
	size := slices.IndexFunc(buffered, func(char byte) bool { return char < ' ' })
	if size < 0 {
		size = len(buffered)
	}
	_, err := out.Write(buffered[:size])
	_, _ = in.Discard(size)
	return err
}

// readLineEnd returns the line end that starts with char, or "".
func readLineEnd(char byte, rest *bufio.Reader) string {
	switch char {
	case '\n':
		return "\n"
	case '\r':
		if next, _ := rest.Peek(1); string(next) == "\n" {
			_, _ = rest.Discard(1)
			return "\r\n"
		}
		return "\r"
	}
	return ""
}

func isControl(char byte) bool {
	const escape = 0x1b
	isSpace := '\t' <= char && char <= '\r'
	return char < ' ' && !isSpace && char != escape
}
