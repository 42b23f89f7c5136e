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
	for _, d := range l.Settle(map[Code]Severity{ArrayReplaced: Error, ReferenceNotFound: Off}) {
		got = append(got, fmt.Sprint(d.Severity, " ", d.Message))
	}
	if want := []string{"error forced", "error raised", "warning capped"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
