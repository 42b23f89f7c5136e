package delta

import (
	"fmt"
	"strings"
	"testing"

	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
)

func parse(t *testing.T, text string) jsonc.Value {
	t.Helper()
	v, err := jsonc.Parse([]byte(`{"a": `+text+`}`), 0)
	if err != nil {
		t.Fatal(err)
	}
	return v
}

func TestProperties(t *testing.T) {
	for _, test := range []struct{ from, to, want string }{
		{`{"b": 1, "c": 1}`, `{"c": 2, "d": 1}`, `a.b: 1 > ; a.c: 1 > 2; a.d:  > 1`},
		{`["x", {"key": "k", "n": 1}, "z"]`, `["x", {"key": "k", "n": 2}, "z"]`, `a[k].n: 1 > 2`},
		{`[1, 2, 3]`, `[1, 4, 3]`, `a[#1]: 2 > 4`},
		{`[1, 2, 3]`, `[1, 4, 2, 3]`, `a[#1]:  > 4`},
		{`[1, 1]`, `[1]`, `a[#1]: 1 > `},
		{`["w", "x", "y", "z"]`, `["w", "y", "x", "z"]`, `a (order): "[w][x][y][z]" > "[w][y][x][z]"`},
		{`[{"title": "one", "n": 1}]`, `[{"title": "one", "n": 2}]`, `a[one].n: 1 > 2`},
	} {
		var got []string
		Properties(parse(t, test.from), parse(t, test.to), func(path string, from, to jsonc.Value) {
			got = append(got, fmt.Sprintf("%s: %s > %s", path, from, to))
		})
		if got := strings.Join(got, "; "); got != test.want {
			t.Errorf("from %s to %s:\ngot  %s\nwant %s", test.from, test.to, got, test.want)
		}
	}
}

func TestOneChangeAmongThousandsIsCheap(t *testing.T) {
	var many strings.Builder
	for i := range 2000 {
		fmt.Fprintf(&many, `{"key": "k%d"}, `, i)
	}
	from, to := parse(t, "["+many.String()+many.String()+"]"), parse(t, "["+many.String()+`"new", `+many.String()+"]")
	changes := 0
	allocations := testing.AllocsPerRun(1, func() {
		changes = 0
		Properties(from, to, func(string, jsonc.Value, jsonc.Value) { changes++ })
	})
	if changes != 1 || allocations > 50 {
		t.Errorf("%d changes took %v allocations", changes, allocations)
	}
}
