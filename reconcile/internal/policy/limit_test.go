package policy

import (
	"fmt"
	"strings"
	"testing"

	"github.com/reconcile/reconcile/reconcile/internal/diag"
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

func TestBracesAreLimited(t *testing.T) {
	for pattern, refused := range map[string]bool{
		"{a,b}/{c,d{e,f}}":                                    false,
		strings.Repeat("{0,1,2,3,4,5,6,7,8,9}", 4):            false,
		strings.Repeat("[{],[}]", 40):                         false,
		strings.Repeat("{,}", 40) + "x":                       true,
		strings.Repeat("{[{],}", 40) + "x":                    true,
		"{a," + strings.Repeat("{,}", 70) + "}":               true,
		strings.Repeat("{", 1000) + strings.Repeat("}", 1000): true,
	} {
		for _, setting := range []string{"exclude", "skip"} {
			_, faults := Parse(fmt.Appendf(nil, "%s = [%q]", setting, pattern), "")
			if (len(faults) > 0) != refused || refused && faults[0].Code != diag.LimitExceeded {
				t.Errorf("%s = %.50q: got %v", setting, pattern, faults)
			}
		}
	}
}
