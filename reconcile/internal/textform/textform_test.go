package textform

import (
	"io"
	"strings"
	"testing"
	"testing/iotest"
)

func scan(t *testing.T, name, content string) Form {
	t.Helper()
	form, err := Scan(io.Discard, name, iotest.OneByteReader(strings.NewReader(content)))
	if err != nil {
		t.Fatal(err)
	}
	return form
}

func TestBinaryIsNotTakenForText(t *testing.T) {
	for name, content := range map[string]string{
		"late zero":      strings.Repeat("text\n", 5000) + "\x00",
		"code page":      "caf\xe9\n",
		"half surrogate": "\xff\xfe\x00\xd8a\x00",
		"beside U+FFFD":  "\xff\xfe\xfd\xff\x00\xd8a\x00",
		"odd UTF-16":     "\xff\xfea\x00b",
		"no mark":        "a\x00b\x00",
		"CR as data":     "10%\r20%\nnext\n",
		"a.PDF":          "%PDF\n",
	} {
		if form := scan(t, name, content); form.Encoding != Binary {
			t.Errorf("%s: got %+v", name, form)
		}
	}
}

func TestConvertTakesTheModelsForm(t *testing.T) {
	const xml = `<?xml version="1.0" encoding="utf-8"?>`
	for _, c := range []struct{ model, text, want string }{
		{"a\r\n", "\ufeffb\nc\n", "b\r\nc\r\n"},
		{"\ufeffa\n", "b\r\nc\rd\r\n", "\ufeffb\nc\rd\n"},
		{"one line", "b\r\n", "b\r\n"},
		{"a\r", "b\n", "b\r"},
		{"\xfe\xff\x00a\x00\n", "😀\r\n", "\xfe\xff\xd8\x3d\xde\x00\x00\n"},
		{"\xff\xfe\xfd\xff\n\x00", "\xfe\xff\xff\xfd\x00\n", "\xff\xfe\xfd\xff\n\x00"},
		{"1\x00\n\x00", "2\n", "2\x00\n\x00"},
		{"a\n", "\xff\xfe\xe9\x00\r\x00\n\x00", "é\n"},
		{"\xff\xfea\x00\n\x00", xml + "\r\n", xml + "\n"},
	} {
		var got strings.Builder
		err := Convert(&got, scan(t, "a.json", c.model), strings.NewReader(c.text), scan(t, "a.json", c.text))
		if err != nil || got.String() != c.want {
			t.Errorf("%q like %q: got %q, %v; want %q", c.text, c.model, got.String(), err, c.want)
		}
	}
}
