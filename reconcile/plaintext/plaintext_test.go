package plaintext

import (
	"fmt"
	"testing"

	"golang.org/x/text/encoding/unicode"
)

func TestDecode(t *testing.T) {
	const want = "a = 'é😀'\r\n"
	forms := []string{want, "\ufeff" + want}
	for _, order := range []unicode.Endianness{unicode.LittleEndian, unicode.BigEndian} {
		for _, mark := range []unicode.BOMPolicy{unicode.UseBOM, unicode.IgnoreBOM} {
			form, _ := unicode.UTF16(order, mark).NewEncoder().String(want)
			forms = append(forms, form)
		}
	}
	for _, form := range forms {
		if got, fault := Decode([]byte(form)); string(got) != want || fault != nil {
			t.Errorf("%q gives %q, %v", form, got, fault)
		}
	}
	for form, want := range map[string]string{
		"a\ncaf\xe9":                    "2:4: the text is not UTF-8; it looks like a legacy code page such as Windows-1252",
		"\xff\xfea\x00\x00\xd8b\x00":    "1:2: the UTF-16 text is damaged",
		"\xff\xfe\x00\x00a\x00\x00\x00": "1:1: the file is in UTF-32",
	} {
		if _, fault := Decode([]byte(form)); fault == nil || fault.Error() != want {
			t.Errorf("%q gives %v, want %s", form, fault, want)
		}
	}
}

func TestLines(t *testing.T) {
	if got, want := fmt.Sprintf("%q", Lines([]byte("a\r\nb\rc\n\n"))), `["a" "b" "c" "" ""]`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestEdits(t *testing.T) {
	for _, c := range []struct {
		a, b               string
		slips, levenshtein int
	}{
		{"", "", 0, 0}, {"", "abc", 3, 3}, {"café", "cafe", 1, 1}, {"Key", "key", 1, 1},
		{"loader", "lodaer", 1, 2}, {"runafter", "urnaftre", 2, 4}, {"ca", "abc", 3, 3},
	} {
		for swap, want := range map[SwapCost]int{SwapIsOneEdit: c.slips, SwapIsTwoEdits: c.levenshtein} {
			there, back := Edits([]rune(c.a), []rune(c.b), swap), Edits([]rune(c.b), []rune(c.a), swap)
			if there != want || back != want {
				t.Errorf("%q and %q, where a swap costs %d: %d and %d, want %d", c.a, c.b, swap, there, back, want)
			}
		}
	}
}
