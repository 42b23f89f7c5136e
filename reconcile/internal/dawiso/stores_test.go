package dawiso

import (
	"strings"
	"testing"

	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
	"github.com/reconcile/reconcile/reconcile/internal/stores"
)

// resolve takes a name that begins with core_ for a guess, and any other with no # for a key of crm.
func resolve(_ string, reference jsonc.Value) Target {
	if key, isCores := strings.CutPrefix(reference.Text(), "core_"); isCores {
		return Target{Readings: []Ref{{"core", key}}, Guessed: true}
	}
	if base, key, qualified := strings.Cut(reference.Text(), "#"); qualified {
		return Target{Readings: []Ref{{base, key}}}
	}
	return Target{Readings: []Ref{{"crm", reference.Text()}}}
}

// asset reads "OWN", "OWN < PARENT VALUE" for an heir with all that it has, or "OWN < PARENT" for
// one whose parent has no copy. JSON has ' for ".
func asset(t *testing.T, kind, text string) Asset {
	own, heritage, isHeir := strings.Cut(strings.ReplaceAll(text, "'", `"`), " < ")
	a := Asset{Base: "crm", Kind: kind, Own: parse(t, own), Resolve: resolve}
	a.Key, a.Value = KindOf(kind).Key(a.Own, AsWritten), a.Own
	if parent, value, hasCopy := strings.Cut(heritage, " "); isHeir {
		if a.Line, a.Unsure = []string{parent}, !hasCopy; hasCopy {
			a.Value = parse(t, value)
		}
	}
	return a
}

func TestStores(t *testing.T) {
	const (
		relation = "{'fromObjectTypeKey': 'o', 'relationTypeKey': 'r', 'toObjectTypeKey': "
		keyed    = "{'key': 'k', 'fromObjectTypeKey': 'o', 'relationTypeKey': 'r', 'toObjectTypeKey': "
		levels   = "{'key': 'h', 'type': 'object', 'levels': [{'key': 'l', "
		heir     = "{'key': 'o'} < core#doc"
	)
	for _, c := range []struct{ kind, before, after, want string }{
		{"attributeTypes", "{'key': 'x', 'name': 'X'}", "{'key': 'x', 'name': 'Y', 'features': [{'key': 'is_html'}]}", ""},
		{"attributeTypes", "{'key': 'x'}", "{'key': 'x', 'features': [{'key': 'is_date'}]}", "crm#x: changes the type of the attribute x of crm"},
		{"attributeTypes", "{'key': 'x'}", "{'key': 'x', 'state': 'Inactive'}", "crm#x: makes the attribute x of crm inactive"},
		{"attributeTypes", "{'key': 'x', 'state': 'inactive'}", "{'key': 'x'}", ""},
		{"attributeTypes", "{'key': 'x', 'state': 'inactive'}", "{'key': 'y'}", ""},
		{"attributeTypes", "{'key': 'x'} < core#t {'key': 'x', 'type': 'date'}", "{'key': 'x'} < core#t", ""},
		{"attributeTypes", "{'key': 'x'} < core#t", "{'key': 'x'} < core#t {'key': 'x', 'type': 'date'}", ""},
		{"attributeTypes", "{'key': 'x'} < core#t", "{'key': 'x'} < core#u", "crm#x: changes the type of the attribute x of crm"},
		{"attributeTypes", "{'key': 'x'} < core#t {'key': 'x'}", "{'key': 'x'} < core#t {'key': 'x', 'type': 'date'}", "crm#x: changes the type of the attribute x of crm"},
		{"colors", "{'key': 'c'}", "{'key': 'd'}", ""},

		{"objectTypes", "{'key': 'o', 'attributeTypes': [{'key': 'x'}, {'key': 'core_y'}]}", "{'key': 'o', 'attributeTypes': [{'key': 'core#y'}, {'key': 'crm#x'}]}", ""},
		{"objectTypes", "{'key': 'o', 'attributeTypes': [{'key': 'crm_v2#owner'}]}", "{'key': 'o', 'attributeTypes': [{'key': 'v2_owner'}]}",
			"crm#o/v2_owner: takes the attribute v2_owner off the object type o of crm"},
		{"objectTypes", "{'key': 'o', 'userRelationTypes': [{'key': 'x'}]}", "{'key': 'o', 'attributeTypes': [{'key': 'x'}]}",
			"crm#o/x: takes the user relation x off the object type o of crm"},
		{"objectTypes", "{'key': 'o', 'attributeTypes': [{'key': 'x'}]}", "{'key': 'p'}", "crm#o: deletes the object type o of crm"},
		{"objectTypes", heir + " {'key': 'o', 'attributeTypes': [{'key': 'core#t'}]}", heir, ""},
		{"objectTypes", heir, heir + " {'key': 'o'}", ""},
		{"objectTypes", heir, "{'key': 'o', 'attributeTypes': []} < core#doc",
			"crm#o: may lose the attributeTypes that the object type o of crm takes from core#doc, of which there is no copy"},

		{"objectTypeRelations", relation + "'core_t'}", relation + "'core#t'}", ""},
		{"objectTypeRelations", relation + "'account'}", relation + "'crm_account'}", "crm#o->account:r: deletes the relation o->account:r of crm"},
		{"objectTypeRelations", keyed + "'lead'}", keyed + "'crm#lead', 'name': 'N'}", ""},
		{"objectTypeRelations", keyed + "'lead'}", keyed + "'account'}", "crm#k: changes the ends or the type of the relation k of crm"},

		{"codetableValues", "{'key': 'l', 'data': [{'value': 1, 'label': 'A'}]}", "{'key': 'l', 'data': [{'value': 2}, {'value': '1', 'label': 'B'}]}", ""},
		{"codetableValues", "{'key': 'l', 'data': [{'value': 'a', 'label': 'A'}]}", "{'key': 'l', 'data': [{'value': 'b', 'label': 'A'}]}",
			"crm#l/a: takes the entry a off the code list l of crm"},

		{"hierarchyDefinitions", levels + "'name': 'A', 'objectTypeKey': 'o'}]}", levels + "'name': 'B', 'objectTypeKey': 'crm#o'}]}", ""},
		{"hierarchyDefinitions", levels + "'objectTypeKey': 'o'}]}", levels + "'objectTypeKey': 'crm_o'}]}", "crm#h: changes the structure of the levels of the hierarchy h of crm"},
		{"hierarchyDefinitions", levels + "'type': 'OBJ'}]}", "{'key': 'h', 'type': 'hybrid'}", "crm#h: deletes the levels of the hierarchy h of crm"},
		{"hierarchyDefinitions", "{'key': 'h', 'type': 'hybrid', 'levels': [{'key': 'l'}]}", "{'key': 'h', 'type': 'hybrid'}", ""},
	} {
		before, after := asset(t, c.kind, c.before), asset(t, c.kind, c.after)
		outline := before
		outline.Own, outline.Value = Outline(c.kind, before.Own), Outline(c.kind, before.Value)
		for _, before := range []Asset{before, outline} {
			var got []string
			for _, l := range stores.Outermost(stores.Lost(before.Stores(), stores.NewSet(after.Stores()))) {
				if !l.Empty {
					got = append(got, l.Name.String()+": "+l.What)
				}
			}
			if got := strings.Join(got, "; "); got != c.want {
				t.Errorf("from %s to %s:\n got %q\nwant %q", before.Value, after.Value, got, c.want)
			}
		}
	}
}

func TestCut(t *testing.T) {
	for _, c := range []struct {
		kind, entry string
		partial     bool
		want        string
	}{
		{"attributeTypes", "{'action': 'delete', 'key': 'x'}", false, "crm#x"},
		{"objectTypes", "{'action': 'update', 'key': 'o', 'attributeTypes': [{'action': 'delete', 'key': 'x'}, {'action': 'add', 'key': 'y'}]}", false, "crm#o/x"},
		{"objectTypes", "{'action': 'update', 'key': 'o', 'attributeTypes': [{'key': 'x'}]}", false, ""},
		{"objectTypes", "{'action': 'update', 'key': 'o', 'attributeTypes': [{'key': 'x'}]}", true, "crm#o"},
		{"objectTypes", "{'action': 'update', 'key': 'o', 'attributeTypes': null}", true, "crm#o"},
		{"codetableValues", "{'key': 'l', 'data': [{'value': 'a'}]}", true, "crm#l"},
		{"hierarchyDefinitions", "{'action': 'update', 'key': 'h', 'levels': [{'action': 'delete', 'key': 'l'}]}", true, "crm#h"},
		{"hierarchyDefinitions", "{'action': 'update', 'key': 'h', 'type': 'standard', 'levels': [{'key': 'l'}]}", true, ""},
		{"objectTypeRelations", "{'action': 'update', 'key': 'k', 'toObjectTypeKey': 'o'}", true, "crm#k"},
	} {
		a := asset(t, c.kind, c.entry)
		a.Partial = c.partial
		var got []string
		for _, s := range a.Cut(a.Own) {
			got = append(got, s.Name.String())
		}
		if got := strings.Join(got, " "); got != c.want {
			t.Errorf("%s, with no copy %t, cuts %q, want %q", c.entry, c.partial, got, c.want)
		}
	}
}
