package version

import (
	"cmp"
	"strings"
	"testing"
)

func parse(t *testing.T, text string) Version {
	t.Helper()
	v, ok := Parse(text)
	if !ok {
		t.Fatalf("cannot parse %q", text)
	}
	return v
}

func TestOrder(t *testing.T) {
	ranks := []string{"1.0.0-alpha", "1.0.0-rc.2", "1.0.0-rc.10", "1.0 1.0.0 v1.0.0.0 1.0.0+build", "1.0.0.4", "1.2.0", "1.10"}
	for i := range ranks {
		for j := range ranks {
			for a := range strings.FieldsSeq(ranks[i]) {
				for b := range strings.FieldsSeq(ranks[j]) {
					if got := Compare(parse(t, a), parse(t, b)); got != cmp.Compare(i, j) {
						t.Errorf("Compare(%s, %s) = %d", a, b, got)
					}
				}
			}
		}
	}
	for _, text := range []string{"", "1", "1.2.3.4.5", "1.x", "^1.0", "1.0-", "1..0", "latest"} {
		if _, ok := Parse(text); ok {
			t.Errorf("Parse accepts %q", text)
		}
	}
}

func TestRangeEnds(t *testing.T) {
	r := Range{Min: parse(t, "1.2.0"), Max: parse(t, "2.0.0")}
	for text, want := range map[string]bool{"1.1.9": false, "1.2": true, "1.99.0": true, "2.0": false} {
		if r.Allows(parse(t, text)) != want {
			t.Errorf("%s allows %s: want %v", &r, text, want)
		}
	}
	if got := r.String(); got != ">= 1.2.0 < 2.0.0" {
		t.Errorf("String() = %q", got)
	}
}

func FuzzParse(f *testing.F) {
	f.Add("1.2.3-rc.1+5", "v7.8.0.45")
	f.Fuzz(func(t *testing.T, x, y string) {
		a, okA := Parse(x)
		b, okB := Parse(y)
		if okA && okB && (Compare(a, a) != 0 || Compare(a, b) != -Compare(b, a) || a.String() != x) {
			t.Errorf("%q and %q do not compare consistently", x, y)
		}
	})
}
