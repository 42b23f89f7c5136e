package plaintext

import (
	"testing"

	"github.com/BurntSushi/toml"
)

func TestTOMLReadsBackWhatIsQuoted(t *testing.T) {
	for _, text := range []string{"prod", "", "eu.prod", "my env", "Übersicht", `a"b\c`, "a]\n[b", "\a\v\x7f", "zero\u200bwidth"} {
		var got struct{ Env map[string]map[string]string }
		document := "[env." + TOMLKey(text) + "]\nname = " + TOMLString(text)
		if _, err := toml.Decode(document, &got); err != nil || got.Env[text] == nil || got.Env[text]["name"] != text {
			t.Errorf("%s reads as %v, %v", document, got, err)
		}
	}
}
