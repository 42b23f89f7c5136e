package policy

import (
	"fmt"
	"testing"
)

func TestManyPinsAreAllRead(t *testing.T) {
	const count = 20_000 // more than can be placed
	text := []byte("[pin]\n")
	for i := range count {
		text = fmt.Appendf(text, "Acme.Package%d = '1.0'\n", i)
	}
	p, faults := Parse(text, "")
	if len(faults) > 0 || len(p.Pin) != count {
		t.Fatalf("got %.200s", fmt.Sprint(faults))
	}
	for key, pin := range p.Pin {
		if pin.At.File != FileName || pin.At.Line == 0 {
			t.Fatalf("%s is at %+v", key, pin.At)
		}
	}
}
