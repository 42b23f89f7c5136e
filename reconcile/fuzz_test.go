package reconcile_test

import (
	"strings"
	"testing"
)

// FuzzPackages puts any two files through every stage. None may panic, and what
// is valid must have effective JSON that is the same on a second reading.
func FuzzPackages(f *testing.F) {
	base := packageJSON("a", `{attributeTypes: [{key: x, name: X, features: [{key: f}]}, {key: y, extends: x}],
		pages: [{key: p, name: P, objectTypeKeys: [], area: [{componentId: c, values: [{componentId: d}]}]}]}`)
	f.Add(base, packageJSON("b", `patches a {attributeTypes: [{key: x, features: [{action: delete, key: f}]}, {action: delete, key: y}],
		pages: [{key: p, area: [{action: update, componentId: c, values: [{action: add, componentId: e, beforeComponentId: d}]}]}]}`))
	f.Add(base, packageJSON("b", `auto needs a {attributeTypes: [{key: z, extends: a_y, iconKey: core#i}], translations: {en: b#z}}`))
	f.Add(packageJSON("a", "patches core {icons: [{action: add, key: i, extends: j}]}"), quoteWords(`{key: b, basePackageKey: core, runAfter: a, icons: [{key: j}]}`))
	f.Add(quoteWords(`{name: a, version: "1.0", packageDependencies: [{packageName: b, minVersion: "1.0"}], artifacts: [{id: i, file: "m.json"}], installOrder: [i]}`),
		quoteWords(`{Descriptor: {Name: b, DependsOn: [{Name: Base}]}}`))
	f.Fuzz(func(t *testing.T, first, second string) {
		files := memory{"a/m.json": first, "b/descriptor.json": second, "reconcile.toml": "provided = ['core']"}
		engine := permissive()
		result := engine.Compare(t.Context(), files, memory{"a/m.json": first, "reconcile.toml": "provided = ['*']"})
		desired := result.Desired()
		if desired == nil {
			t.Fatalf("%+v", result.Diagnostics)
		}
		cold, err := permissive().Resolve(t.Context(), files)
		if err != nil || cold.Valid() != desired.Valid() {
			t.Fatalf("a cold reading differs: %v", err)
		}
		for _, p := range desired.Graph().Packages {
			if p.File == "" || strings.Contains(p.Key, "#") {
				continue
			}
			got, err := desired.Show(p.Key)
			want, _ := cold.Show(p.Key)
			_, blameErr := desired.Blame(p.Key)
			if _, whyErr := desired.Why(p.Key + "#x"); desired.Valid() && (err != nil || blameErr != nil || string(got) != string(want)) {
				t.Fatalf("%s: %v, %v, %v\n%s\n%s", p.Key, err, blameErr, whyErr, got, want)
			}
		}
	})
}
