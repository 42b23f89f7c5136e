package state_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/reconcile/reconcile/reconcile"
	"github.com/reconcile/reconcile/state"
)

func begin(t *testing.T, store *state.Store) *state.Tx {
	view, err := store.View()
	check(t, err)
	tx, err := store.Begin(view)
	check(t, err)
	return tx
}

func TestNothingIsWrittenWithoutTheLock(t *testing.T) {
	t.Parallel()
	dir := state.Dir(t.TempDir())
	first := open(t, dir)
	if _, err := state.Open(dir); !errors.Is(err, state.ErrLocked) {
		t.Fatalf("a second Open gives %v", err)
	}
	if err := os.Remove(in(dir, "lock")); err != nil {
		t.Skip("this system keeps a locked file from being deleted")
	}
	second := open(t, dir)
	_, viewErr := first.View()
	for _, err := range []error{viewErr, first.SetNote(state.LastAttempt, []byte("{}")), first.AppendHistory([]byte("{}"))} {
		if !errors.Is(err, state.ErrLocked) {
			t.Errorf("the store that lost its lock gives %v", err)
		}
	}
	check(t, second.Close())
	check(t, first.AppendHistory([]byte("{}")))
}

func TestNamesStayInside(t *testing.T) {
	t.Parallel()
	root := t.TempDir()
	store := open(t, state.Dir(filepath.Join(root, "data")))
	for _, name := range []string{"", ".", "..", "../x", "../../../x", "a/../../../../x", "a/../b", "a//b", filepath.Join(root, "x")} {
		tx := begin(t, store)
		_, err := tx.Prepare(state.Content{Files: []state.File{{Name: name, Write: func(io.Writer) error { return nil }}}}, "")
		wantError(t, err, "as a file name")
		_, err = tx.Stage(name, state.Content{})
		wantError(t, err, "as a file name")

		tx = begin(t, store)
		tx.Delete(name)
		check(t, tx.Sync())
		folder, err := tx.Prepare(state.Content{Files: []state.File{{Name: "f", Write: func(io.Writer) error { return nil }}}}, "")
		check(t, err)
		tx.Install(name, folder)
		wantError(t, tx.Sync(), "as a file name")
	}
	entries, err := os.ReadDir(root)
	check(t, err)
	same(t, "entries beside the data directory", len(entries), 1)
}

func TestHistoryIsBounded(t *testing.T) {
	t.Parallel()
	dir := state.Dir(scratch(t))
	store := open(t, dir)
	check(t, os.WriteFile(in(dir, "history.jsonl"), []byte(`{"torn`), 0o644))
	check(t, store.AppendHistory([]byte(`{"commit":"a"}`)))
	events, err := reconcile.ReadHistory(dir, 0)
	check(t, err)
	same(t, "events after a torn one", len(events), 1)

	for i := range 30 {
		check(t, store.AppendHistory(fmt.Appendf(nil, `{"commit":"%d","padding":"%s"}`, i, strings.Repeat("x", 200<<10))))
		if info, err := os.Stat(in(dir, "history.jsonl")); err != nil || info.Size() > 2<<20 {
			t.Fatalf("history is too large, or lost: %v", err)
		}
	}
	events, err = reconcile.ReadHistory(dir, 2)
	check(t, err)
	same(t, "newest events", events[0].Commit+" "+events[1].Commit, "29 28")
}

func TestTornGitignoreIsMended(t *testing.T) {
	t.Parallel()
	dir := state.Dir(t.TempDir())
	check(t, os.WriteFile(in(dir, ".gitignore"), nil, 0o644))
	open(t, dir)
	data, err := os.ReadFile(in(dir, ".gitignore"))
	check(t, err)
	same(t, ".gitignore", string(data), "*\n")
}

func TestJournalWithoutItsStateFile(t *testing.T) {
	t.Parallel()
	dir := fixture(t, "format1")
	check(t, errors.Join(os.Remove(in(dir, "state.json")), os.Remove(in(dir, "state.json.bak"))))
	_, err := state.Read(dir)
	wantError(t, err, "state.json: it is missing", "restore it from a backup")
}

// Entries that have been verified are not read again, which must hide no change.
func TestDriftBehindStamps(t *testing.T) {
	t.Parallel()
	inFolder, alone := "installed/Sales/Schemas/Lead/Lead.js", "installed/crm.json"
	for file, key := range map[string]string{inFolder: "Sales", alone: "crm"} {
		dir := state.Dir(t.TempDir())
		apply(t, dir, source(t, "before"), nil, nil)
		store := open(t, dir)
		view, err := store.View()
		check(t, err)
		for stamps := []byte(nil); len(stamps) < 8*len(view.Packages); time.Sleep(5 * time.Millisecond) {
			drift, err := store.Drift(view)
			check(t, err)
			same(t, "drift", drift.Altered, map[string]bool{})
			stamps, _ = os.ReadFile(in(dir, "reconcile-cache/stamps"))
		}
		info, err := os.Stat(in(dir, file))
		check(t, err)
		check(t, os.WriteFile(in(dir, file), bytes.Repeat([]byte("x"), int(info.Size())), 0o644))
		if runtime.GOOS == "linux" || runtime.GOOS == "darwin" { // elsewhere there is no other time to go by
			check(t, os.Chtimes(in(dir, file), info.ModTime(), info.ModTime()))
		}
		drift, err := store.Drift(view)
		check(t, err)
		same(t, "drift", drift.Altered, map[string]bool{key: true})
	}
}

// A large state is decoded in parts, unless somebody has laid it out in another way.
func TestLargeStateReadsBack(t *testing.T) {
	t.Parallel()
	store := open(t, state.Dir(scratch(t)))
	view, err := store.View()
	check(t, err)
	tx, err := store.Begin(view)
	check(t, err)
	want := map[string]*state.Record{}
	for i := range 5000 {
		key := fmt.Sprint("p", i)
		want[key] = &state.Record{Release: state.Release{Revision: tx.NextRevision(), Digest: strings.Repeat("d", 200)}}
		tx.Set(key, want[key])
	}
	check(t, tx.Commit("c"))
	same(t, "records", records(t, store.Dir), want)

	data, err := os.ReadFile(in(store.Dir, "state.json"))
	check(t, err)
	rewrite := func(old, now string) {
		check(t, os.WriteFile(in(store.Dir, "state.json"), []byte(strings.ReplaceAll(string(data), old, now)), 0o644))
	}
	rewrite(`,"digest"`, ",\n    \"digest\"")
	same(t, "records that span lines", records(t, store.Dir), want)
	rewrite(`"p999":`, `"p0":`)
	_, err = state.Read(store.Dir)
	wantError(t, err, "corrupt", "p0")
}
