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

func TestFoldCanBeUndoneAndLeavesItsInputsAlone(t *testing.T) {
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

		folder := NewFolder("base", layers[0])
		var traces []*Trace
		for i, p := range layers[1:] {
			before, trace := Fold(layers[0], layers[1:i+1]...), folder.Push(p)
			traces = append(traces, trace)
			checkFootprints(t, seed, folder, trace, before)
		}
		last := folder.finish()
		for i, trace := range slices.Backward(traces) {
			if got, want := text(folder.finish()), text(Fold(layers[0], layers[1:i+2]...)); got != want {
				t.Fatalf("seed %d: with the later patches taken off, patch %d gives\n%s\nwant\n%s", seed, i+1, got, want)
			}
			folder.Pop(trace)
		}
		for _, p := range layers[1:] {
			folder.Push(p)
		}
		if got := text(folder.finish()); got != text(last) {
			t.Fatalf("seed %d: folded again, the patches give\n%s\nwant\n%s", seed, got, text(last))
		}
		if !reflect.DeepEqual(layers, copies) {
			t.Fatalf("seed %d: the fold changed a package", seed)
		}
		for _, control := range append([]string{"action"}, placements...) {
			if got := text(last); strings.Contains(got, control) {
				t.Fatalf("seed %d: %s reached the result: %s", seed, control, got)
			}
		}
	}
}

// checkFootprints requires that an asset which a patch has changed differs within the footprint.
func checkFootprints(t *testing.T, seed uint64, folder *Folder, trace *Trace, before *Folded) {
	earlier := NewFolder("base", &manifest.Package{Assets: before.Assets})
	for _, id := range slices.Concat(folder.IDs(), earlier.IDs()) {
		within := new(Footprint)
		if touch := trace.Touches[id]; touch != nil {
			within = &touch.Footprint
		}
		differs := func(within *Footprint) bool {
			was, _, _ := earlier.Excerpt(id, within)
			now, _, _ := folder.Excerpt(id, within)
			return !jsonc.Equal(was, now)
		}
		if differs(nil) && !differs(within) {
			t.Fatalf("seed %d: %s has changed outside the footprint of %v", seed, id, trace.Touches[id])
		}
	}
}
