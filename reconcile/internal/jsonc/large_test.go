package jsonc

import (
	"crypto/sha256"
	"runtime"
	"strings"
	"testing"
)

func TestLargeTextIsHeldOnce(t *testing.T) {
	const entry = `{"name": "é\n", "key": 1}, // note` + "\n"
	text := []byte(`{"z": 1, "list": [` + strings.Repeat(entry, 1+LargeText/len(entry)) + `], "a": null}`)

	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	v, err := Parse(text, 0)
	Sum(Member{Value: v})
	runtime.ReadMemStats(&after)

	if err != nil || !v.Get("a").Exists() || !v.Get("z").Exists() {
		t.Fatalf("got %.50s, %v", v, err)
	}
	if allocated := int(after.TotalAlloc - before.TotalAlloc); allocated > v.Size()*5/4 {
		t.Errorf("allocated %d bytes for a value of %d", allocated, v.Size())
	}
}

func TestSumOfManyPiecesIsThatOfTheWhole(t *testing.T) {
	const count = 50_000
	v := mustRead(t, "["+strings.Repeat(`"a",`, count)+"]")
	whole := "\x00\x01n\x05" + strings.Repeat("\x04\x01a", count) + "\xff"
	if Sum(Member{"n", v}) != sha256.Sum256([]byte(whole)) {
		t.Error("the hashed bytes have changed")
	}
}
