package jsonc

import (
	"fmt"
	"strings"
	"testing"
)

func TestCommentWriter(t *testing.T) {
	for text, want := range map[string]string{
		`{"url": "http://a/*b*/", "c": "\"//"}`: "",
		`["\\"] // last `:                       "1 // last",
		"// \"a\n[1, /*/ b\n **/ 2]/**/\n//":    "1 // \"a|2 /*/ b\n **/|3 /**/|4 //",
	} {
		var got []string
		w := CommentWriter{Found: func(comment string, line uint32) { got = append(got, fmt.Sprint(line, " ", comment)) }}
		for _, c := range []byte(text) {
			_, _ = w.Write([]byte{c})
		}
		if w.Close(); strings.Join(got, "|") != want {
			t.Errorf("%q: got %q, want %q", text, got, want)
		}
	}
}
