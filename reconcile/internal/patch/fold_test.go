package patch

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
)

// randomEntries writes an array of assets or components, nested to a depth.
func randomEntries(r *rand.Rand, depth int, actions bool) string {
	var entries []string
	for _, n := range r.Perm(4)[:1+r.IntN(3)] {
		entry := fmt.Sprintf(`"%s": "k%d", "n": %d`, []string{"componentId", "key"}[depth%2], n, r.IntN(3))
		if actions {
			entry += fmt.Sprintf(`, "action": %q`, []Action{Add, Update, Update, Delete}[r.IntN(4)])
			entry += []string{"", "", `, "addToStart": true`, `, "afterComponentId": "k0"`}[r.IntN(4)]
		}
		if depth > 0 {
			entry += `, "values": ` + randomEntries(r, depth-1, actions && r.IntN(4) > 0)
		}
		entries = append(entries, "{"+entry+"}")
	}
	return "[" + strings.Join(entries, ", ") + "]"
}

func TestFoldLeavesItsInputsAlone(t *testing.T) {
	for seed := range uint64(300) {
		r := rand.New(rand.NewPCG(seed, 0))
		var layers, copies []*manifest.Package
		for i := range 4 {
			header := `"key": "base"`
			if i > 0 {
				header = fmt.Sprintf(`"key": "p%d", "basePackageKey": "base", "runAfter": "base"`, i)
			}
			p := manifest.ReadInstalled(fmt.Appendf(nil, `{"package": {%s, "assets": {"things": %s}}}`, header, randomEntries(r, 3, i > 0)), jsonc.SourceID(i))
			saved := *p
			saved.Assets, saved.Index = slices.Clone(p.Assets), maps.Clone(p.Index)
			layers, copies = append(layers, p), append(copies, &saved)
		}
		text := func(f *Folded) string { return layers[0].Document(f.Assets).String() }

		folder := NewFolder(layers[0])
		var steps []*Folded
		for _, p := range layers[1:] {
			folder.Apply(p)
			steps = append(steps, folder.Result())
			for _, a := range folder.Result().Assets {
				if v, _, _ := folder.Asset(a.ID); !jsonc.Equal(v, a.Value) {
					t.Fatalf("seed %d: after %s, %s alone is %s, and in the result %s", seed, p.Key, a.ID, v, a.Value)
				}
			}
		}
		for i, step := range steps {
			if got, want := text(step), text(Fold(layers[0], layers[1:i+2]...)); got != want {
				t.Fatalf("seed %d: later patches changed the result of patch %d:\n%s\n%s", seed, i+1, got, want)
			}
		}
		if !reflect.DeepEqual(layers, copies) {
			t.Fatalf("seed %d: the fold changed a package", seed)
		}
		for _, control := range append([]string{"action"}, placements...) {
			if got := text(steps[2]); strings.Contains(got, control) {
				t.Fatalf("seed %d: %s reached the result: %s", seed, control, got)
			}
		}
	}
}
