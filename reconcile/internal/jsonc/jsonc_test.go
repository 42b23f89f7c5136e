package jsonc

import (
	"bytes"
	"encoding/json"
	"fmt"
	"reflect"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
)

func read(data string) (Value, *Error) {
	text, err := Decode([]byte(data))
	if err != nil {
		return Value{}, err
	}
	return Parse(text, 7)
}

func mustRead(t *testing.T, data string) Value {
	t.Helper()
	v, err := read(data)
	if err != nil {
		t.Fatalf("%q: %v", data, err)
	}
	return v
}

func TestSpellingsReadAlike(t *testing.T) {
	const want = `{"a": [1.50, 12345678901234567890123], "é": "😀/\n"}`
	spellings := []string{
		want,
		"\ufeff" + want + "\r\n\x1a",
		"// note\r{\"\\u00e9\":\"\\ud83d\\ude00\\/\\u000a\", /* é\n */\t\"a\":[1.50,12345678901234567890123,],} // end",
	}
	for _, order := range []unicode.Endianness{unicode.LittleEndian, unicode.BigEndian} {
		for _, mark := range []unicode.BOMPolicy{unicode.UseBOM, unicode.IgnoreBOM} {
			text, err := unicode.UTF16(order, mark).NewEncoder().String(want)
			if err != nil {
				t.Fatal(err)
			}
			spellings = append(spellings, text)
		}
	}
	first := mustRead(t, want)
	for _, text := range spellings {
		v := mustRead(t, text)
		if v.String() != want || !Equal(v, first) || Sum(Member{Value: v}) != Sum(Member{Value: first}) {
			t.Errorf("%q reads as %s, want %s with the same sum", text, v, want)
		}
	}
}

func TestDifferentDataDiffers(t *testing.T) {
	texts := strings.Fields(`1 1.0 "1" [1] [[1]] [[],1] [[1],[]] {"a":1} {"b":1} {"a":{}} null "null" true [] {} "" ["a","b"] ["b","a"]`)
	for i, a := range texts {
		for _, b := range texts[:i] {
			x, y := mustRead(t, a), mustRead(t, b)
			if Equal(x, y) || Sum(Member{Value: x}) == Sum(Member{Value: y}) {
				t.Errorf("%s and %s compare equal", a, b)
			}
		}
	}
}

func TestErrorsNameTheCause(t *testing.T) {
	for text, want := range map[string]string{
		"":                                  "1:1: the file is empty",
		"{\"a\": 1,\r\n \"a\": 2}":          `2:2: the property "a" is repeated`,
		"{“a”: 1}":                          "1:2: “ is a curly quote",
		"{\"é\": \"b”,\n}":                  "1:9: ” is a curly quote",
		"{\n<<<<<<< HEAD\n}":                "2:1: the file holds merge-conflict markers",
		"{\r\"a\": \"caf\xe9\"}":            "2:10: the text is not UTF-8; it looks like a legacy code page",
		"version https://git-lfs.example\n": "1:1: the file is a Git LFS pointer",
		"{\"a\":\u00a01}":                   "1:6: U+00A0 is a no-break space",
		"{'a': 1}":                          "1:2: a single quote",
		`{"a": 1 "b": 2}`:                   `1:9: found '"' where ',' or '}' should come`,
		`{"a": True}`:                       "1:7: True is not a JSON value",
		`[01]`:                              "1:2: 01 is not a JSON value",
		`[,]`:                               "1:2: found ','",
		`["C:\dir"]`:                        "1:5: a string holds an invalid escape",
		`["\ud800"]`:                        "1:3: a string holds half of a surrogate pair",
		`{"a": [1`:                          "1:9: the file ends",
		`{} {}`:                             "1:4: found '{' where the end of the file",
		`{} /* open`:                        "1:4: a comment is never closed",
		"\xff\xfe[\x00\x00\xd8]\x00":        "1:2: the UTF-16 text is damaged",
		"\xff\xfe\x00\x00[\x00\x00\x00":     "1:1: the file is in UTF-32",
		strings.Repeat("[", MaxDepth+1):     "1:257: arrays and objects are nested more than 256 deep",
	} {
		if _, err := read(text); err == nil || !strings.HasPrefix(err.Error(), want) || err.Fix == "" {
			t.Errorf("%q: got %v, want %s and a fix", text, err, want)
		}
	}
	mustRead(t, strings.Repeat("[", MaxDepth)+strings.Repeat("]", MaxDepth))
}

func TestPositionsCountCharacters(t *testing.T) {
	v := mustRead(t, "{\r\n  \"zé\": \"😀\", /* ü */ \"a\": [\r        true]}")
	got := []Pos{v.Get("zé").Pos(), v.NamePos("a"), v.Get("a").Pos()}
	for item := range v.Get("a").Items() {
		got = append(got, item.Pos())
	}
	if want := []Pos{{7, 2, 9}, {7, 2, 22}, {7, 2, 27}, {7, 3, 9}}; !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestAppendIndented(t *testing.T) {
	got := mustRead(t, `{"b": [1, {}], "a": []}`).AppendIndented(nil)
	if want := "{\n  \"a\": [],\n  \"b\": [\n    1,\n    {}\n  ]\n}\n"; string(got) != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

// FuzzParse holds the parser to encoding/json on whatever both accept, and to
// its own output.
func FuzzParse(f *testing.F) {
	for _, seed := range []string{`{"b":[1e+5,-0.1,"\u00e9\n"],"a":null}`, "[1,/*c*/2,]//", "\xff\xfe1\x00", `{"a":1,"a":2}`, `"\ud83d\ude00"`} {
		f.Add([]byte(seed))
	}
	standard := func(text []byte) (v any, err error) {
		d := json.NewDecoder(bytes.NewReader(text))
		d.UseNumber()
		err = d.Decode(&v)
		return v, err
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		text, err := Decode(data)
		if err != nil {
			return
		}
		v, err := Parse(text, 0)
		if err != nil {
			stricter := err.Limit || strings.Contains(err.Cause, "is repeated") || strings.Contains(err.Cause, "surrogate")
			if json.Valid(text) && !stricter {
				t.Fatalf("refused valid JSON: %v", err)
			}
			return
		}
		if large, _, _ := parseLarge(text, 0); large != v || encodedSize(text, 0) < v.Size() {
			t.Fatalf("as a large text it reads as %s, in %d bytes; want %s, in %d", large, encodedSize(text, 0), v, v.Size())
		}
		out := v.AppendIndented(nil)
		if again, err := Parse(out, 1); err != nil || !Equal(v, again) {
			t.Fatalf("%s does not read back: %v", out, err)
		}
		got, stdErr := standard(out)
		if stdErr != nil {
			t.Fatalf("wrote invalid JSON %s: %v", out, stdErr)
		}
		if want, _ := standard(text); json.Valid(text) && !reflect.DeepEqual(got, want) {
			t.Fatalf("read %v, want %v", got, want)
		}
	})
}

func TestDifferingLeavesOutTheCommonEnds(t *testing.T) {
	for pair, want := range map[[2]string]string{
		{"[1,2,3,4]", "[1,5,6,7,4]"}: "1 [2 3] [5 6 7]",
		{"[1,2]", "[ 1, 2, 3]"}:      "2 [] [3]",
		{"[1,2,3]", "[9,2,3]"}:       "0 [1] [9]",
		{"[1,1]", "[1]"}:             "1 [1] []",
		{"[]", "[]"}:                 "0 [] []",
	} {
		a, _ := Parse([]byte(pair[0]), 1)
		b, _ := Parse([]byte(pair[1]), 1)
		if got := fmt.Sprint(Differing(a, b)); got != want {
			t.Errorf("%s: got %s, want %s", pair, got, want)
		}
	}
}
