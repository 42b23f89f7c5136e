package state_test

import (
	"fmt"
	"log"
	"os"

	"github.com/reconcile/reconcile/state"
)

// One process installs a package under the lock. Any other can read the
// directory meanwhile, and notice a file that was edited by hand.
func Example() {
	path, err := os.MkdirTemp("", "example")
	must(err)
	defer os.RemoveAll(path)
	dir := state.Dir(path)

	store, err := state.Open(dir)
	must(err)
	defer store.Close()
	view, err := store.View()
	must(err)
	tx, err := store.Begin(view)
	must(err)
	file, err := tx.Prepare(state.Content{Data: []byte(`{"package": {"key": "crm"}}`)}, "inputs")
	must(err)
	release := state.Release{Revision: tx.NextRevision(), Digest: "digest"}
	tx.Set("crm", &state.Record{Release: release, Entry: tx.Install("crm", file)})
	must(tx.Commit("4f2a"))

	view, err = state.Read(dir)
	must(err)
	fmt.Println(view.Commit, view.Packages["crm"].State, view.Packages["crm"].Revision)

	must(os.WriteFile(view.EntryPath("crm"), []byte("{}"), 0o644))
	drift, err := view.Drift()
	must(err)
	fmt.Println(drift.Altered)
	// Output:
	// 4f2a INSTALLED 1
	// map[crm:true]
}

func must(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
