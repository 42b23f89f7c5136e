package reconcile_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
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

// A refusingLoader fails every step of one package.
type refusingLoader string

func (l refusingLoader) Load(_ context.Context, call *reconcile.Call) error {
	if call.Package == string(l) {
		return errors.New("refused")
	}
	return nil
}

func TestHaltedSwapOfNamesRemovesNothing(t *testing.T) {
	named := func(first, second string) memory {
		const descriptor = `{"Descriptor": {"UId": "aaaaaaaa-0000-0000-0000-00000000000%d", "Name": %q, "Maintainer": "Us"}}`
		return memory{"1/descriptor.json": fmt.Sprintf(descriptor, 1, first), "2/descriptor.json": fmt.Sprintf(descriptor, 2, second)}
	}
	engine, store := permissive(), openStore(t)
	engine.Apply(t.Context(), named("A", "B"), store)
	engine.Loader = refusingLoader("B")
	if result := engine.Apply(t.Context(), named("B", "A"), store); result.Completed != 1 {
		t.Fatalf("%d steps were done: %v", result.Completed, summarise(result))
	}
	engine.Loader = refusingLoader("")
	if got := summarise(engine.Apply(t.Context(), named("B", "A"), store)); !slices.Equal(got, []string{"update B"}) {
		t.Errorf("the rest of the swap is %q", got)
	}
}

func TestApprovalOutlastsARenameThatReordersThePlan(t *testing.T) {
	const descriptor = `{"Descriptor": {"UId": "aaaaaaaa-0000-0000-0000-00000000000%d", "Name": %q, "Maintainer": "Us"}}`
	engine, store := new(reconcile.Engine), openStore(t) // with MaxRemove 0, any removal is held
	engine.Apply(t.Context(), memory{"1/descriptor.json": fmt.Sprintf(descriptor, 1, "A"), "gone.json": packageJSON("gone", "")}, store)
	files := memory{"1/descriptor.json": fmt.Sprintf(descriptor, 1, "B"), "2/descriptor.json": fmt.Sprintf(descriptor, 2, "A")}
	engine.Apply(t.Context(), files, store)
	if _, err := reconcile.Approve(store.Dir); err != nil {
		t.Fatal(err)
	}
	engine.Loader = refusingLoader("A")
	if result := engine.Apply(t.Context(), files, store); result.Completed != 1 {
		t.Fatalf("%d steps were done: %v", result.Completed, summarise(result))
	}
	engine.Loader = refusingLoader("")
	if result := engine.Apply(t.Context(), files, store); result.Outcome != reconcile.Applied {
		t.Errorf("the rest of the approved plan is %s", result.Outcome)
	}
}

func TestResultHasTheReleasedFields(t *testing.T) {
	data, err := json.Marshal(permissive().Apply(t.Context(), memory{"a.json": packageJSON("a", "")}, openStore(t)))
	var fields map[string]json.RawMessage
	if err = errors.Join(err, json.Unmarshal(data, &fields)); err != nil {
		t.Fatal(err)
	}
	for _, name := range []string{"formatVersion", "commit", "outcome", "steps", "completed", "waiting", "diagnostics", "plan", "losses"} {
		if value := string(fields[name]); value == "" || value == "null" {
			t.Errorf("%s is %q in %s", name, value, data)
		}
	}
}
