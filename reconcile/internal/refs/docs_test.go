package refs

import (
	"os"
	"slices"
	"strings"
	"testing"
)

func TestManualListsEveryReference(t *testing.T) {
	page, err := os.ReadFile("../../../docs/packages.md")
	if err != nil {
		t.Fatal(err)
	}
	for _, r := range table {
		words := slices.Concat(strings.Fields(r.names+" "+r.nested), r.kinds)
		if !slices.ContainsFunc(strings.Split(string(page), "\n"), func(row string) bool {
			return !slices.ContainsFunc(words, func(word string) bool { return !strings.Contains(row, "`"+word+"`") })
		}) {
			t.Errorf("docs/packages.md has no row with all of %q", words)
		}
	}
}
