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

func numbered(format string, count int) string {
	var b strings.Builder
	for i := range count {
		fmt.Fprintf(&b, format, i)
	}
	return b.String()
}

func TestLongListsAreAllRead(t *testing.T) {
	const count = 20_000
	install, discard := numbered("'cust_%d',\n", count), numbered("{name = 'cust_%d#a', why = 'unused'},\n", count)
	p, faults := Parse([]byte("install = ["+install+"]\ndiscard = ["+discard+"]"), "")
	if len(faults) > 0 || len(p.Install.Names) != count || len(p.Discard) != count {
		t.Fatalf("got %.200s", fmt.Sprint(faults))
	}
}

func TestFaultsAreLimited(t *testing.T) {
	const count = mostFaults + 10
	for _, text := range []string{
		numbered("k%d = 1\n", count),
		numbered("[env.e%d]\nk = 1\n", count),
		"[pin]\n" + numbered("k%d = 1\n", count),
		"discard = [" + numbered("%d,", count) + "]",
	} {
		p, faults := Parse([]byte(text), "")
		if p != nil || len(faults) != mostFaults+1 || faults[mostFaults].Code != diag.LimitExceeded {
			t.Errorf("%.30q gives %d faults", text, len(faults))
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
