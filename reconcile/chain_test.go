package reconcile_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/reconcile/reconcile/reconcile"
	"github.com/reconcile/reconcile/state"
)

// BenchmarkChain takes a long chain of patches through its life. What is linear takes
// twice as long at twice the length. It uses only what the first release had, so it
// can be run there too: see docs/performance.md.
func BenchmarkChain(b *testing.B) {
	// In the assets of a patch, %[1]d is its number and %[2]d its version.
	for _, shape := range []struct{ name, assets string }{
		{"properties", `{attributeTypes: [{action: update, key: x, "f%[1]d": %[2]d}]}`},
		{"one-property", `{attributeTypes: [{action: update, key: x, name: "N%[1]d.%[2]d"}]}`},
		{"entries", `{attributeTypes: [{action: add, key: k%[1]d, name: N%[2]d}], objectTypes: [{action: update, key: o, attributeTypes: [{action: add, key: k%[1]d}]}]}`},
		{"assets", `{attributeTypes: [{action: add, key: k%[1]d, name: N%[2]d}]}`},
	} {
		for _, length := range []int{1000, 2000} {
			commit := func(base, patches int) memory { return chain(shape.assets, length, base, patches) }
			for _, change := range []struct {
				name     string
				from, to memory
			}{
				{"install", commit(1, 0), commit(1, 1)},
				{"reapply", commit(1, 1), commit(2, 1)},
				{"update", commit(1, 1), commit(1, 2)},
				{"remove", commit(1, 1), commit(1, 0)},
			} {
				b.Run(fmt.Sprintf("%s/%s/%d", shape.name, change.name, length), func(b *testing.B) { benchmarkPass(b, change.from, change.to) })
			}
		}
	}
}

// BenchmarkLargeBase changes one of many assets, which should cost no more than reading them.
func BenchmarkLargeBase(b *testing.B) {
	var others strings.Builder
	for i := range 50_000 {
		fmt.Fprintf(&others, ", {key: k%d, name: N}", i)
	}
	named := func(name string) memory {
		return memory{"a.json": packageJSON("a", "{attributeTypes: [{key: x, name: "+name+"}"+others.String()+"]}")}
	}
	benchmarkPass(b, named("X"), named("Y"))
}

// chain returns a base and its patches in the given versions. Version 0 has no patches.
func chain(assets string, length, base, patches int) memory {
	files := memory{"a.json": packageJSON("a", fmt.Sprintf("v%d.0 {attributeTypes: [{key: x, name: X}], objectTypes: [{key: o, name: O, attributeTypes: [{key: x}]}]}", base))}
	for i, after := 0, "a"; i < length && patches > 0; i++ {
		key := fmt.Sprint("p", i)
		files[key+".json"], after = packageJSON(key, "patches a after "+after+" "+fmt.Sprintf(assets, i, patches)), key
	}
	return files
}

// benchmarkPass times a cold engine as it applies one commit on top of another.
func benchmarkPass(b *testing.B, from, to memory) {
	for b.Loop() {
		b.StopTimer()
		store, err := state.Open(state.Dir(b.TempDir()))
		if err != nil {
			b.Fatal(err)
		}
		permissive().Apply(b.Context(), from, store)
		b.StartTimer()
		if result := permissive().Apply(b.Context(), to, store); result.Outcome != reconcile.Applied {
			b.Fatalf("the pass is %s: %+v", result.Outcome, result.Diagnostics)
		}
		store.Close()
	}
}
