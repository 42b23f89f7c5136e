package dawiso

import (
	"flag"
	"os"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

var update = flag.Bool("update", false, "rewrite the files in docs that are made from the tables")

// checkGenerated holds a file in docs, from the line that starts with marker on, to want.
func checkGenerated(t *testing.T, name, marker, want string) {
	t.Helper()
	path := "../../../docs/" + name
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	head, rest, found := strings.Cut(string(data), "\n"+marker)
	if !found {
		t.Fatalf("%s has no line that starts with %q", name, marker)
	}
	if *update {
		if err := os.WriteFile(path, []byte(head+"\n"+want), 0o644); err != nil {
			t.Fatal(err)
		}
	} else if diff := cmp.Diff(want, marker+rest); diff != "" {
		t.Errorf("run go test ./reconcile/internal/dawiso -update; -tables +%s:\n%s", name, diff)
	}
}

func TestReferencePageIsCurrent(t *testing.T) {
	checkGenerated(t, "dawiso-model.md", "## Kinds", referencePage())
}

func TestSchemaIsCurrent(t *testing.T) {
	checkGenerated(t, "package.schema.json", `    "kinds": {`, schemaTail())
}
