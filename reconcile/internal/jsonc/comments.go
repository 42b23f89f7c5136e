package jsonc

import "bytes"

// A CommentWriter finds the comments of the text that is written to it, and keeps nothing
// else. Lines must end in LF. Close it to get a comment that the text ends in.
type CommentWriter struct {
	// Found is given each comment, and the line on which it starts.
	Found func(comment string, line uint32)

	within  region
	comment []byte
	// breaks counts all line ends so far, and breaksBefore those before the comment.
	breaks, breaksBefore uint32
}

// A region is the kind of text in which a byte lies.
type region uint8

const (
	inData region = iota
	inString
	afterBackslash
	afterSlash
	inLineComment
	inBlockComment
)

func (w *CommentWriter) Write(text []byte) (int, error) {
	for _, c := range text {
		if w.within = w.next(c); c == '\n' {
			w.breaks++
		}
	}
	return len(text), nil
}

// Close ends the last line.
func (w *CommentWriter) Close() { w.within = w.next('\n') }

// next takes in a byte, and returns the region that follows it.
func (w *CommentWriter) next(c byte) region {
	switch w.within {
	case inString:
		return afterByteOfString(c)
	case afterBackslash:
		return inString
	case afterSlash:
		return w.startComment(c)
	case inLineComment, inBlockComment:
		return w.continueComment(c)
	default:
		return afterByteOfData(c)
	}
}

func afterByteOfData(c byte) region {
	switch c {
	case '"':
		return inString
	case '/':
		return afterSlash
	}
	return inData
}

func afterByteOfString(c byte) region {
	switch c {
	case '"', '\n':
		return inData
	case '\\':
		return afterBackslash
	}
	return inString
}

func (w *CommentWriter) startComment(c byte) region {
	w.comment, w.breaksBefore = append(w.comment[:0], '/', c), w.breaks
	switch c {
	case '/':
		return inLineComment
	case '*':
		return inBlockComment
	}
	return afterByteOfData(c)
}

func (w *CommentWriter) continueComment(c byte) region {
	w.comment = append(w.comment, c)
	end := "\n"
	if w.within == inBlockComment {
		end = "*/"
	}
	if !bytes.HasSuffix(w.comment[len("/*"):], []byte(end)) {
		return w.within
	}
	w.Found(string(bytes.TrimSpace(w.comment)), w.breaksBefore+1)
	return inData
}
