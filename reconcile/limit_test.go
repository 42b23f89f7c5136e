package reconcile_test

import (
	"fmt"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/reconcile/reconcile/reconcile"
	"github.com/reconcile/reconcile/state"
)

func TestGrowthIsRefusedBeforeItIsBuilt(t *testing.T) {
	large := fmt.Sprintf(`{"key": "c0", "tone": %q}`, strings.Repeat("x", 500_000))
	heirs := func(parent func(i int) int) string {
		list := []string{large}
		for i := 1; i <= 5000; i++ {
			list = append(list, fmt.Sprintf(`{"key": "c%d", "extends": "c%d"}`, i, parent(i)))
		}
		return strings.Join(list, ",")
	}
	deep := strings.Repeat("[", 240) + strings.Repeat("0,", 300_000) + strings.Repeat("]", 240)
	for name, colors := range map[string]string{
		"many heirs of one asset": heirs(func(int) int { return 0 }),
		"a long line of heirs":    heirs(func(i int) int { return i - 1 }),
		"deep indentation":        `{"key": "c", "tone": ` + deep + `}`,
	} {
		t.Run(name, func(t *testing.T) {
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			result := permissive().Plan(t.Context(), memory{"a.json": `{"key": "a", "colors": [` + colors + `]}`}, state.Dir(t.TempDir()))
			runtime.ReadMemStats(&after)
			refused := slices.ContainsFunc(result.Diagnostics, func(d reconcile.Diagnostic) bool { return d.Code == "LimitExceeded" })
			if result.Outcome != reconcile.Invalid || !refused {
				t.Errorf("the dry run is %s", result.Outcome)
			}
			if allocated := (after.TotalAlloc - before.TotalAlloc) >> 20; allocated > 400 {
				t.Errorf("%d MiB were allocated", allocated)
			}
		})
	}
}
