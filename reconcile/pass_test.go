package reconcile_test

import (
	"context"
	"testing"

	"github.com/reconcile/reconcile/reconcile"
)

func TestStopWhilePlanningLeavesNoRecord(t *testing.T) {
	store, files := openStore(t), memory{"a.json": packageJSON("a", "")}
	permissive().Apply(t.Context(), files, store)
	stopped, stop := context.WithCancel(t.Context())
	stop()
	files["b.json"] = packageJSON("b", "")
	if result := permissive().Apply(stopped, files, store); result.Outcome != reconcile.Failed {
		t.Errorf("a stopped pass is %s", result.Outcome)
	}
	if status, err := reconcile.ReadStatus(store.Dir); err != nil || status.Outcome != reconcile.Applied {
		t.Errorf("status is %+v (%v), want that of the pass before", status, err)
	}
}
