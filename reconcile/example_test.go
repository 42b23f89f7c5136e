package reconcile_test

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/reconcile/reconcile/gitsource"
	"github.com/reconcile/reconcile/reconcile"
	"github.com/reconcile/reconcile/state"
)

// A printingLoader stands in for a platform.
type printingLoader struct{}

func (printingLoader) Load(_ context.Context, call *reconcile.Call) error {
	_, err := fmt.Println(call.Action, call.Package, "as revision", call.Revision)
	return err
}

func Example() {
	check := func(err error) {
		if err != nil {
			log.Panic(err)
		}
	}
	ctx := context.Background()
	source, err := gitsource.New(gitsource.Options{Repo: "../testdata/example", Worktree: true})
	check(err)
	defer source.Close()
	snapshot, err := source.Snapshot(ctx)
	check(err)
	defer snapshot.Close()

	dir, err := os.MkdirTemp("", "reconcile")
	check(err)
	defer os.RemoveAll(dir)
	store, err := state.Open(state.Dir(dir))
	check(err)
	defer store.Close()

	engine := &reconcile.Engine{Env: "minimal", MaxRemove: reconcile.DefaultMaxRemove, Loader: printingLoader{}}
	fmt.Println(engine.Plan(ctx, snapshot, store.Dir).Outcome)
	fmt.Println(engine.Apply(ctx, snapshot, store).Outcome)
	fmt.Println(engine.Apply(ctx, snapshot, store).Outcome)
	// Output:
	// planned
	// install core as revision 1
	// install core_glossary as revision 2
	// install cust_glossary_review_date as revision 3
	// install cust_glossary_review_panel as revision 4
	// applied
	// unchanged
}
