package manifest_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/reconcile/reconcile/reconcile/internal/manifest"
	"github.com/reconcile/reconcile/reconcile/internal/stores"
)

// artifacts reads a bundle with artifacts, each written as TYPE:ID:TITLE.
func artifacts(t *testing.T, text string) []manifest.Part {
	var list []string
	for word := range strings.FieldsSeq(text) {
		fields := strings.Split(word, ":")
		list = append(list, fmt.Sprintf(`{"type": %q, "id": %q, "name": %q, "file": "x"}`, fields[0], fields[1], fields[2]))
	}
	r := &rig{T: t, files: map[string]string{"b/x": "", "b/manifest.json": `{"manifestVersion": "1.0", "name": "B", "artifacts": [` + strings.Join(list, ", ") + `]}`}}
	return r.discover("").Lookup("B").Parts
}

func TestStoresOfABundle(t *testing.T) {
	for _, c := range []struct{ name, before, after, want string }{
		{"dropped", "Form:1:Order Form:2:Offer", "Form:1:Order", "B#Offer"},
		{"retitled", "Form:1:Order", "Form:1:Purchase", ""},
		{"titles swapped", "Form:1:Order Form:2:Offer", "Form:1:Offer Form:2:Order", ""},
		{"another id", "Form:1:Order", "Form:2:Order", "B#Order"},
		{"another type", "Form:1:Order", "Rule:1:Order", "B#Order"},
		{"one id in two types", "Form:1:Order Rule:1:Check", "Form:1:Order", "B#Check"},
		{"one id twice", "Form:1:Order Form:1:Offer", "Form:1:Order", "B#Offer"},
		{"given an id", "Form::Order", "Form:1:Order", ""},
		{"retitled with no id", "Form::Order", "Form::Purchase", "B#Order"},
	} {
		change := manifest.FolderChange{Pairs: []manifest.FolderPair{{Key: "B", Before: artifacts(t, c.before), After: artifacts(t, c.after)}}}
		before, after, _ := change.Stores()
		var got []string
		for _, l := range stores.Lost(slices.Concat(before...), after) {
			got = append(got, l.Name.String())
		}
		if got := strings.Join(got, " "); got != c.want {
			t.Errorf("%s: the losses are %q, want %q", c.name, got, c.want)
		}
	}
}
