package diag

import (
	"fmt"
	"slices"
	"testing"
)

func TestNearestAmongMany(t *testing.T) {
	names := []string{"customer_rating"}
	for i := range 5000 {
		names = append(names, fmt.Sprintf("attribute_%d_x", i))
	}
	speller := NewSpeller(names)
	for typo, want := range map[string]string{
		"customer_ratign":  "customer_rating",
		"ustomer_rating":   "customer_rating",
		"Customer_Rating":  "customer_rating",
		"atribute_4321_x":  "attribute_4321_x",
		"attribute_4321_y": "attribute_4321_x",
		"something_else":   "",
	} {
		if got := speller.Nearest(typo); got != want {
			t.Errorf("Nearest(%q) = %q, want %q", typo, got, want)
		}
	}
}

func TestSettle(t *testing.T) {
	var l List
	l.Add(KeyPrefix, Place{}, "off by default")
	l.Add(ArrayReplaced, Place{File: "b"}, "raised")
	l.Add(ArrayReplaced, Place{File: "b"}, "raised")
	l.Add(ArrayReplaced, Place{File: "c"}, "capped").Severity = Warning
	l.Add(ReferenceNotFound, Place{File: "a"}, "turned off")
	l.Add(ReferenceNotFound, Place{File: "a"}, "forced").Severity = Error
	var got []string
	for _, d := range l.Settle(Strictness{Rules: map[Code]Severity{ArrayReplaced: Error, ReferenceNotFound: Off}}) {
		got = append(got, fmt.Sprint(d.Severity, " ", d.Message))
	}
	if want := []string{"error forced", "error raised", "warning capped"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestEditionDecidesStrictFaults(t *testing.T) {
	var l List
	l.Add(UndeclaredLoss, Place{File: "a"}, "by its code")
	l.Add(ReferenceNotFound, Place{File: "b"}, "by itself").Severity = Strict
	for _, test := range []struct {
		Strictness
		want string
	}{
		{Strictness{Edition: 1}, "[warning warning]"},
		{Strictness{Edition: 2}, "[error error]"},
		{Strictness{1, map[Code]Severity{UndeclaredLoss: Error, ReferenceNotFound: Error}}, "[error warning]"},
		{Strictness{2, map[Code]Severity{UndeclaredLoss: Off, ReferenceNotFound: Warning}}, "[warning]"},
	} {
		var got []Severity
		for _, d := range l.Settle(test.Strictness) {
			got = append(got, d.Severity)
		}
		if fmt.Sprint(got) != test.want {
			t.Errorf("%v: got %s, want %s", test.Strictness, got, test.want)
		}
	}
}

func TestSuggestionsAreNear(t *testing.T) {
	for _, test := range []struct {
		typo, name string
		near       bool
	}{
		{"rwo", "row", true},
		{"cust_glosary", "cust_glossary", true},
		{"cust_glossary_1", "cust_glossary", true},
		{"size ", "size", true},
		{"cust_sales", "cust_rules", false},
		{"cust_reports_old", "cust_reports_new", false},
		{"x", "y", false},
	} {
		if got := Nearest(test.typo, []string{test.name}); (got != "") != test.near {
			t.Errorf("for %q, %q is suggested", test.typo, got)
		}
	}
	speller := NewSpeller([]string{"patch_1", "patch_10"})
	if got := speller.NearestPossible("patch_0", func(name string) bool { return name != "patch_1" }); got != "patch_10" {
		t.Errorf("the possible suggestion is %q", got)
	}
}

func TestMisspelt(t *testing.T) {
	words := NewVocabulary([]string{"state", "name", "minWidth", "attributeTypes", "is_search_type_text"})
	for written, want := range map[string]string{
		"State": "state", "sate": "state", "nmae": "name", "namme": "name", "na me": "name", "na\u200bme": "name",
		"min_width": "minWidth", "atributTypes": "attributeTypes", "attributeType": "attributeTypes",

		"state": "", "stage": "", "states": "", "status": "", "maxWidth": "", "is_search_type_term": "", "": "",
	} {
		if got := words.Misspelt(written); got != want {
			t.Errorf("Misspelt(%q) = %q, want %q", written, got, want)
		}
	}
}

func TestMessagesHideNothing(t *testing.T) {
	var l List
	d := l.Add(InvalidKey, Place{}, "%s, %q, %s, %s and %s", "a ", " b", "c\u00a0d", Join([]string{"e\ufe0f", "f g "}), "plain words ").Fix("%s", "h\u200b")
	if got, want := d.Message+d.Hint, `"a ", " b", c\u00a0d, e\ufe0f and "f g " and plain words h\u200b`; got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}
