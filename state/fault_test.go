package state_test

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"

	"github.com/reconcile/reconcile/reconcile"
	"github.com/reconcile/reconcile/state"
)

// A failing disk fails its nth operation. If it crashes, it fails all later ones
// too, which leaves what a kill would. A write that fails leaves half its bytes.
type failingDisk struct {
	n     int
	crash bool
	// look is called before each operation.
	look func()

	mu     sync.Mutex
	count  int
	opened map[string]int64 // the size of each file before it was written
}

func (d *failingDisk) fault(op, path string) error {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.look()
	var size int64
	if info, err := os.Stat(path); err == nil {
		size = info.Size()
	}
	if op == "open" {
		d.opened[path] = size
	}
	if d.count++; d.count < d.n || d.count > d.n && !d.crash {
		return nil
	}
	if op == "close" {
		_ = os.Truncate(path, (d.opened[path]+size)/2)
	}
	return syscall.ENOSPC
}

// A trial is a plan, with what a clean run of it does.
type trial struct {
	start      state.Dir
	from, to   commit
	withLoader bool

	operations int
	calls      []string
	old, new   tree
	records    map[string]*state.Record
}

func (tr *trial) loader(calls *[]string) loaderFunc {
	if !tr.withLoader {
		return nil
	}
	return func(c *reconcile.Call) error {
		*calls = append(*calls, fmt.Sprint(c.Action, " ", c.Package, " ", c.Revision, "/", c.IdempotencyKey))
		_, err := os.Stat(c.File)
		return err
	}
}

func newTrial(t *testing.T, from, to string, withLoader bool) *trial {
	tr := &trial{start: state.Dir(scratch(t)), to: source(t, to), withLoader: withLoader}
	switch from {
	case "":
	case "format1":
		tr.start = fixture(t, from)
	default:
		tr.from = source(t, from)
		wantOutcome(t, apply(t, tr.start, tr.from, nil, nil), reconcile.Applied)
	}
	dir, counter := copyOf(t, tr.start), &failingDisk{n: -1, look: func() {}, opened: map[string]int64{}}
	wantOutcome(t, apply(t, dir, tr.to, tr.loader(&tr.calls), counter.fault), reconcile.Applied)
	tr.operations, tr.old, tr.new, tr.records = counter.count, installed(t, tr.start), installed(t, dir), records(t, dir)
	return tr
}

func records(t *testing.T, dir state.Dir) map[string]*state.Record {
	view, err := state.Read(dir)
	check(t, err)
	return view.Packages
}

// interrupt runs the plan on a disk that fails, while a reader watches.
func (tr *trial) interrupt(t *testing.T, n int, crash bool, calls *[]string) state.Dir {
	dir := copyOf(t, tr.start)
	disk := &failingDisk{n: n, crash: crash, opened: map[string]int64{}}
	disk.look = func() {
		if disk.count < n-1 {
			return // the trial that fails there has looked
		}
		for name, content := range installed(t, dir) {
			if content != tr.old[name] && content != tr.new[name] {
				t.Errorf("installed/%s is neither old nor new:\n%s", name, content)
			}
		}
	}
	r := apply(t, dir, tr.to, tr.loader(calls), disk.fault)
	if disk.look(); disk.count < n {
		t.Fatalf("only %d operations ran", disk.count)
	}
	if r.Outcome == reconcile.Failed {
		wantError(t, fmt.Errorf("%v", r.Diagnostics), "no space left", "free some space and run again")
	} else {
		// The failure cost only a cache, or some tidying.
		wantOutcome(t, r, reconcile.Applied)
		same(t, "tree of a pass that claims success", installed(t, dir), tr.new)
	}
	_, err := reconcile.ReadStatus(dir)
	check(t, err)
	return dir
}

func (tr *trial) resume(t *testing.T, n int, crash bool) {
	var calls []string
	dir := tr.interrupt(t, n, crash, &calls)
	wantOutcome(t, apply(t, dir, tr.to, tr.loader(&calls), nil), reconcile.Applied, reconcile.Unchanged)
	same(t, "tree", installed(t, dir), tr.new)
	same(t, "records", records(t, dir), tr.records)
	tr.wantSettled(t, dir, tr.to)
	// A crash can lose the news that the last call finished.
	if crash && len(calls) == len(tr.calls)+1 {
		calls = slices.Compact(calls)
	}
	same(t, "loader calls", withoutKeys(calls), withoutKeys(tr.calls))
}

// withoutKeys drops the idempotency keys, which have a random part.
func withoutKeys(calls []string) (steps []string) {
	for _, call := range calls {
		step, _, _ := strings.Cut(call, "/")
		steps = append(steps, step)
	}
	return steps
}

// revert goes back to the old commit in place of finishing the plan.
func (tr *trial) revert(t *testing.T, n int) {
	dir := tr.interrupt(t, n, true, new([]string))
	r := apply(t, dir, tr.from, tr.loader(new([]string)), nil)
	if r.Outcome == reconcile.Held { // the protected package has gained assets
		_, err := reconcile.Approve(dir)
		check(t, err)
		r = apply(t, dir, tr.from, tr.loader(new([]string)), nil)
	}
	wantOutcome(t, r, reconcile.Applied, reconcile.Unchanged)
	same(t, "tree", installed(t, dir), tr.old)
	tr.wantSettled(t, dir, tr.from)
}

func (tr *trial) wantSettled(t *testing.T, dir state.Dir, src commit) {
	saved, err := os.ReadFile(in(dir, "state.json"))
	check(t, err)
	backup, err := os.ReadFile(in(dir, "state.json.bak"))
	check(t, err)
	same(t, "backup", string(backup), string(saved))
	check(t, os.RemoveAll(in(dir, "reconcile-cache"))) // or the pass would not look
	wantOutcome(t, apply(t, dir, src, tr.loader(nil), func(op, path string) error {
		if op == "rename" && (strings.Contains(path, "state.json") || filepath.Dir(path) == in(dir, "installed")) || path == in(dir, "journal") {
			t.Errorf("a further pass does %s %s", op, path)
		}
		return nil
	}), reconcile.Unchanged)
}

var exhaustive = flag.Bool("exhaustive", false, "fail each disk operation in every way, and not a sample")

type way struct {
	name string
	run  func(*testing.T)
}

// waysToFail returns the trials of operation n. Unless the run is exhaustive, only
// some operations fail, and the ways take turns.
func (tr *trial) waysToFail(n int) []way {
	const stride = 7
	ways := []way{
		{"fail", func(t *testing.T) { tr.resume(t, n, false) }},
		{"crash", func(t *testing.T) { tr.resume(t, n, true) }},
	}
	if tr.from.Snapshot != nil {
		ways = append(ways, way{"revert", func(t *testing.T) { tr.revert(t, n) }})
	}
	switch {
	case *exhaustive:
		return ways
	case n%stride != 0:
		return nil
	}
	return []way{ways[n/stride%len(ways)]}
}

func TestFailureAtEveryOperation(t *testing.T) {
	t.Parallel()
	for _, plan := range []struct{ name, from, to string }{{"first", "", "before"}, {"change", "before", "after"}, {"migration", "format1", "format1/source"}} {
		for _, withLoader := range []bool{false, true} {
			if plan.from == "format1" && !withLoader {
				continue // That directory has had a loader, so the pass would be held.
			}
			t.Run(fmt.Sprintf("%s/loader=%t", plan.name, withLoader), func(t *testing.T) {
				t.Parallel()
				tr := newTrial(t, plan.from, plan.to, withLoader)
				t.Logf("%d operations", tr.operations)
				for n := 1; n <= tr.operations && !t.Failed(); n++ {
					for _, way := range tr.waysToFail(n) {
						t.Run(fmt.Sprint(way.name, "/", n), way.run)
					}
				}
			})
		}
	}
}

// The trials are worth what their plan covers.
func TestPlanHasEveryKindOfStep(t *testing.T) {
	t.Parallel()
	dir := state.Dir(scratch(t))
	apply(t, dir, source(t, "before"), nil, nil)
	same(t, "steps", steps(apply(t, dir, source(t, "after"), nil, nil)), []string{
		"update Sales", "update Support", "remove crm_2", "update crm", "reapply crm_1", "install crm_3", "install new", "forget vendor", "remove old"})
}

// A power cut loses what was not synced, so nothing may rest on that.
func TestSyncsComeFirst(t *testing.T) {
	t.Parallel()
	for _, withLoader := range []bool{false, true} {
		dir := state.Dir(scratch(t))
		apply(t, dir, source(t, "before"), nil, nil)
		var mu sync.Mutex
		unsynced := map[string]bool{}
		wantSynced := func(when string, among ...string) {
			for path := range unsynced {
				if slices.ContainsFunc(among, func(name string) bool { return strings.HasPrefix(path, in(dir, name)) }) {
					t.Errorf("%s is not synced at %s", path, when)
				}
			}
		}
		var loader loaderFunc
		if withLoader {
			loader = func(c *reconcile.Call) error { wantSynced("the call for "+c.Package, "."); return nil }
		}
		wantOutcome(t, apply(t, dir, source(t, "after"), loader, func(op, path string) error {
			mu.Lock()
			defer mu.Unlock()
			switch {
			case op == "sync":
				delete(unsynced, path)
			case op == "open" && path == in(dir, "journal"):
				wantSynced("a journal line", "installed")
				unsynced[path] = true
			case op == "open" && path != in(dir, "history.jsonl"):
				unsynced[path] = true
			case op == "rename" && filepath.Dir(path) == in(dir, "installed"):
				wantSynced("the rename to "+path, "reconcile-work")
				unsynced[filepath.Dir(path)] = true
			case op == "rename" && filepath.Dir(path) == string(dir):
				wantSynced("the rename to "+path, ".")
				unsynced[string(dir)] = true
			case op == "remove" && path == in(dir, "journal"):
				wantSynced("the end of the journal", ".")
			}
			return nil
		}), reconcile.Applied)
		wantSynced("the end", ".")
	}
}
