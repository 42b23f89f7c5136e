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
		{Strictness{1, map[Code]Severity{UndeclaredLoss: Error}}, "[error warning]"},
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
