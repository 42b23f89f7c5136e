package pull

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestCopyTakesAFormOnlyIfItSaysTheSame(t *testing.T) {
	dir := t.TempDir()
	file, model := filepath.Join(dir, "theirs.json"), filepath.Join(dir, "ours.json")
	for name, c := range map[string]struct{ model, text, want string }{
		"line ends":                {"a\r\n", "b\n", "b\r\n"},
		"U+FFFD":                   {"\xff\xfea\x00", "\ufffd", "\xff\xfe\xfd\xff"},
		"CR before a line end":     {"a\n", "b\r\nc\r\r\n", "b\r\nc\r\r\n"},
		"CR within a line":         {"a\r", "b\nc\rd\n", "b\nc\rd\n"},
		"two marks":                {"a", "\ufeff\ufeffb", "\ufeff\ufeffb"},
		"UTF-16 that needs a mark": {"1\x00", "中", "中"},
	} {
		var got strings.Builder
		err := errors.Join(os.WriteFile(file, []byte(c.text), 0o666), os.WriteFile(model, []byte(c.model), 0o666))
		if err = errors.Join(err, copyInFormOf(&got, file, model)); err != nil || got.String() != c.want {
			t.Errorf("%s: got %q, %v; want %q", name, got.String(), err, c.want)
		}
	}
}
