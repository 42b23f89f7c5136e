package dawiso

import (
	"strings"
	"testing"

	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
)

func TestTablesReferToWhatExists(t *testing.T) {
	used := map[string]bool{headerSettings: true}
	use := func(names ...string) {
		for _, name := range names {
			if name != "" && forms[name] == nil {
				t.Errorf("there is no shape %q", name)
			}
			used[name] = true
		}
	}
	for _, k := range Kinds {
		use(k.Shape, k.Whole)
	}
	for _, s := range Shapes {
		use(s.Like)
		by, _ := flatten(s)
		for _, r := range s.Rows {
			use(r.Shape, r.Entries)
			if r.When != "" && by == "" {
				t.Errorf("%s: %s has a When, and the shape no By", s.Name, r.Names)
			}
			if r.Refers != nil {
				checkAdded(t, r.Refers)
			}
		}
	}
	for _, s := range Shapes {
		if !used[s.Name] {
			t.Errorf("nothing has the shape %q", s.Name)
		}
	}
	if len(forms) != len(Shapes) {
		t.Error("two shapes have one name")
	}
}

func checkAdded(t *testing.T, r *Reference) {
	t.Helper()
	kind, array, nested := strings.Cut(r.Kinds[0], ".")
	if !KindOf(kind).IsKnown() || nested && KindOf(kind).Form().Property(array) == nil {
		t.Errorf("there is no %s to refer to", r.Kinds[0])
	}
	if r.Advisory == "" {
		t.Errorf("the reference to %s would change the order and the content of what is installed", r.Kinds[0])
	}
}

func parse(t *testing.T, text string) jsonc.Value {
	t.Helper()
	v, err := jsonc.Parse([]byte(text), 0)
	if err != nil {
		t.Fatal(err)
	}
	return v
}

// Platforms store the IDs that are made from these keys.
func TestKeysNeverChange(t *testing.T) {
	for _, test := range []struct{ kind, asset, want string }{
		{"objectTypeRelations", `{"sourceObjectType": "a", "toObjectTypeKey": "p#b", "relationTypeKey": "r"}`, "a->p#b:r"},
		{"objectTypeRelations", `{"fromObjectTypeKey": "a", "targetObjectType": "b"}`, "a->b"},
		{"objectTypeRelations", `{"fromObjectTypeKey": "a"}`, ""},
		{"components", `{"componentId": "c"}`, "c"},
		{"components", `{"componentId": "c", "key": "k"}`, "k"},
		{"settings", `{"setting": {"key": "s"}, "spacePath": "x/y"}`, "s::x/y"},
		{"editObjectConditions", `{"bKey": "2", "aKey": "1", "other": "3"}`, "aKey=1,bKey=2"},
		{"templates", `{"templateType": "main"}`, ""},
	} {
		if got := KindOf(test.kind).Key(parse(t, test.asset), AsWritten); got != test.want {
			t.Errorf("%s %s has the key %q, want %q", test.kind, test.asset, got, test.want)
		}
	}
}
