package diag

import (
	"os"
	"regexp"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func TestManualListsEveryCode(t *testing.T) {
	page, err := os.ReadFile("../../../docs/diagnostics.md")
	if err != nil {
		t.Fatal(err)
	}
	listed := map[Code]Rule{}
	for _, row := range regexp.MustCompile("(?m)^\\| `(\\w+)` \\| (\\w+)(, adjustable)? \\| .+ \\| .+ \\|$").FindAllStringSubmatch(string(page), -1) {
		listed[Code(row[1])] = Rule{Severity(row[2]), row[3] != ""}
	}
	if diff := cmp.Diff(Rules, listed); diff != "" {
		t.Errorf("-code +docs/diagnostics.md:\n%s", diff)
	}
}

func TestEveryCodeHasARule(t *testing.T) {
	source, err := os.ReadFile("code.go")
	if err != nil {
		t.Fatal(err)
	}
	declared := regexp.MustCompile(`(\w+) +Code = "(\w+)"`).FindAllStringSubmatch(string(source), -1)
	for _, m := range declared {
		if _, ok := Rules[Code(m[2])]; !ok || m[1] != m[2] {
			t.Errorf("%s has no rule, or is spelled %s", m[1], m[2])
		}
	}
	if len(declared) != len(Rules) {
		t.Errorf("%d codes, %d rules", len(declared), len(Rules))
	}
}
