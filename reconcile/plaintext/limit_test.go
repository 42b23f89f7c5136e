package plaintext

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/BurntSushi/toml"
)

var repeat = strings.Repeat

func wantLimit(t *testing.T, text string, fault *Error, want string) {
	t.Helper()
	passes := want == "" && fault == nil
	refused := want != "" && fault != nil && fault.Limit && strings.Contains(fault.Error(), want)
	if !passes && !refused {
		t.Errorf("%.80q gives %v, want %q", text, fault, want)
	}
}

func TestLimitsOfJSON(t *testing.T) {
	brackets := repeat("[,", 1001)
	for text, want := range map[string]string{
		repeat("[", 256) + repeat("]", 256):                          "",
		"[" + repeat("0,", 999) + "0]":                               "",
		`["\"` + brackets + `"]`:                                     "",
		"// " + brackets + "\r[/* \n" + brackets + "*/]":             "",
		"\n" + repeat("[", 257):                                      "2:257: arrays and objects are nested more than 256 deep",
		repeat(`{"a":`, 257):                                         "256 deep",
		`["\\", /* " */ "//", // "` + "\n" + repeat("[", 256):        "256 deep",
		"[" + repeat("0,", 1000) + "0]":                              "more than 1000 values",
		"{" + repeat(`"a": [0, 0, 0, 0, 0, 0, 0, 0, 0],`, 100) + "}": "more than 1000 values",
	} {
		wantLimit(t, text, CheckJSON([]byte(text), 1000), want)
	}
}

func numbered(format string, n int) string {
	var b strings.Builder
	for i := range n {
		fmt.Fprintf(&b, format, i)
	}
	return b.String()
}

// tomlCases have the fault that each text gives, or "".
func tomlCases() map[string]string {
	noise, deep := repeat("[{a.", 200), repeat("[", 40)+repeat("]", 40)
	return map[string]string{
		"a = '" + noise + "' # " + noise + "\nb = \"\\\"" + noise + `"`:               "",
		"a = '''\n''" + noise + "''''\nb = \"\"\"\n\\\"\"\"" + noise + `"""`:          "",
		"[env.prod.pin]\n'" + repeat("a.", 125) + "' = '1.0'":                         "",
		"a = [" + repeat("1.5, {name = 'x', why.not = [1]}, {}, [],\n", 200) + "]":    "",
		"a = {\n" + numbered("key%d.part = 1,\n", 200) + "}":                          "",
		numbered("[env.name%d.rules]\na.b = 1\n", 200) + repeat("[[discard]]\n", 200): "",
		"a = " + repeat("[", 31) + repeat("]", 31):                                    "",

		"\na = " + repeat("[", 32):                                      "2:36: keys, tables and arrays are nested more than 32 deep",
		"a = " + repeat("{a = ", 40):                                    "32 deep",
		repeat("a.", 40) + "a = 1":                                      "32 deep",
		"[" + repeat("a.", 40) + "a]":                                   "32 deep",
		"[[" + repeat("a.", 20) + "a]]\n" + repeat("'a' . ", 20) + "a":  "32 deep",
		"a = [{}, {b = 1, " + repeat("a.", 40) + "a = 1}]":              "32 deep",
		`a = ['\', "#", """"a"""", '''a''''', "\\", "", ` + deep + "]":  "32 deep",
		"[" + repeat("a", 500) + "]\n\"" + repeat("a", 20) + `" = true`: "2:1: a key, with the tables around it, is longer than 512 bytes",
	}
}

func TestLimitsOfTOML(t *testing.T) {
	for text, want := range tomlCases() {
		wantLimit(t, text, CheckTOML([]byte(text)), want)
		if _, err := toml.Decode(text, new(any)); want == "" && err != nil {
			t.Errorf("%.80q is no TOML: %v", text, err)
		}
	}
	const tooManyKeys = "more than 100000 keys and tables"
	for text, want := range map[string]string{
		"[pin]\n" + numbered("k%d = '1.0'\n", 99_999):                    "",
		"discard = [" + repeat("{name = 'a', why = 'b'},", 33_000) + "]": "",
		"install = [" + repeat("'a',", 400_000) + "]":                    "",
		numbered("k%d = 1\n", 100_001):                                   tooManyKeys,
		numbered("[k%d.a]\n", 50_001):                                    tooManyKeys,
		"a = [" + repeat("{},", 100_000) + "]":                           tooManyKeys,
		"a = [" + repeat("0,", 500_000) + "]":                            "more than 500000 keys and values",
	} {
		wantLimit(t, text, CheckTOML([]byte(text)), want)
	}
}

func depthOf(v any) (depth int) {
	switch v := v.(type) {
	case map[string]any:
		for _, member := range v {
			depth = max(depth, 1+depthOf(member))
		}
	case []any:
		for _, item := range v {
			depth = max(depth, 1+depthOf(item))
		}
	}
	return depth
}

// The checks must see strings and comments where the parsers do. If they do, then
// after any sound text they still notice nesting that is too deep.
func FuzzLimits(f *testing.F) {
	for text := range tomlCases() {
		f.Add(text)
	}
	f.Add(`{"a": ["\\", "\"[", "/*"]}`)
	f.Fuzz(func(t *testing.T, text string) {
		var table map[string]any
		if CheckTOML([]byte(text)) == nil && toml.Unmarshal([]byte(text), &table) == nil {
			if depthOf(table) > maxTOMLDepth || CheckTOML([]byte(text+"\nnext = "+repeat("[", maxTOMLDepth))) == nil {
				t.Error("deep TOML passes")
			}
		}
		if json.Valid([]byte(text)) && CheckJSON([]byte(text+repeat("[", MaxJSONDepth+1)), 1<<30) == nil {
			t.Error("deep JSON passes")
		}
	})
}
