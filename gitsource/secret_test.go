package gitsource

import (
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/reconcile/reconcile/gitsource/internal/gittest"
)

// asEditorsSave returns text in UTF-8 and UTF-16, with and without a byte-order mark.
func asEditorsSave(tb testing.TB, text string) []string {
	forms := []string{text, "\ufeff" + text}
	for _, order := range []unicode.Endianness{unicode.LittleEndian, unicode.BigEndian} {
		for _, mark := range []unicode.BOMPolicy{unicode.UseBOM, unicode.IgnoreBOM} {
			form, err := unicode.UTF16(order, mark).NewEncoder().String(text)
			check(tb, err)
			forms = append(forms, form)
		}
	}
	return forms
}

func TestReadSecret(t *testing.T) {
	t.Parallel()
	for _, form := range asEditorsSave(t, " \tpäss word \r\n") {
		secret, err := ReadSecret(gittest.File(t, form))
		check(t, err)
		wantEqual(t, secret, "päss word")
	}
	for content, want := range map[string]string{
		"":                           "is empty",
		"\xff\xfe\r\x00\n\x00":       "is empty",
		"a\x00\x00\x00b\x00\x00\x00": "save it as UTF-8",
	} {
		path := gittest.File(t, content)
		_, err := ReadSecret(path)
		if err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), path) {
			t.Errorf("%q: got %v, want the file's name and %q", content, err, want)
		}
	}
}
