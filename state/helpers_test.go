package state_test

import (
	"context"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/rogpeppe/go-internal/txtar"

	"github.com/reconcile/reconcile/gitsource"
	"github.com/reconcile/reconcile/reconcile"
	"github.com/reconcile/reconcile/state"
)

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func same[T any](t testing.TB, what string, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Fatalf("%s (-want +got):\n%s", what, diff)
	}
}

func wantError(t testing.TB, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Fatalf("error is %v, want one with %q", err, part)
		}
	}
}

// scratch is in memory where that is possible: some tests sync many thousand times.
func scratch(t testing.TB) string {
	dir, err := os.MkdirTemp("/dev/shm", "state") //nolint:usetesting // t.TempDir cannot choose the place
	if err != nil {
		return t.TempDir()
	}
	t.Cleanup(func() { os.RemoveAll(dir) })
	return dir
}

func open(t testing.TB, dir state.Dir) *state.Store {
	t.Helper()
	store, err := state.Open(dir)
	check(t, err)
	t.Cleanup(func() { store.Close() })
	return store
}

func copyOf(t testing.TB, dir state.Dir) state.Dir {
	to := scratch(t)
	check(t, os.CopyFS(to, os.DirFS(string(dir))))
	return state.Dir(to)
}

func in(dir state.Dir, name string) string { return filepath.Join(string(dir), name) }

// A tree has the content of each entry of installed/, by the entry's name.
type tree map[string]string

func installed(t testing.TB, dir state.Dir) tree {
	entries, files := tree{}, os.DirFS(in(dir, "installed"))
	err := fs.WalkDir(files, ".", func(path string, d fs.DirEntry, err error) error {
		if err != nil || path == "." {
			return err
		}
		name, _, _ := strings.Cut(path, "/")
		var data []byte
		if !d.IsDir() {
			data, err = fs.ReadFile(files, path)
		}
		entries[name] += "-- " + path + " --\n" + string(data)
		return err
	})
	if err != nil && !os.IsNotExist(err) {
		t.Error(err)
	}
	return entries
}

// A commit is a folder under a name.
type commit struct {
	*gitsource.Snapshot
	name string
}

func (c commit) Commit() string { return c.name }

func source(t testing.TB, name string) commit {
	archive, err := txtar.ParseFile(filepath.Join("testdata", name+".txtar"))
	check(t, err)
	dir := t.TempDir()
	check(t, txtar.Write(archive, dir))
	src, err := gitsource.New(gitsource.Options{Repo: dir})
	check(t, err)
	snapshot, err := src.Snapshot(t.Context())
	check(t, err)
	t.Cleanup(func() { snapshot.Close(); src.Close() })
	return commit{snapshot, name}
}

type loaderFunc func(*reconcile.Call) error

func (f loaderFunc) Load(_ context.Context, call *reconcile.Call) error { return f(call) }

// apply runs a pass as a process of its own would. loader and fault may be nil.
func apply(t testing.TB, dir state.Dir, src commit, loader loaderFunc, fault func(op, path string) error) *reconcile.Result {
	t.Helper()
	store := open(t, dir)
	defer store.Close()
	store.SetFault(fault)
	engine := &reconcile.Engine{AllowRemove: true}
	if loader != nil {
		engine.Loader = loader
	}
	return engine.Apply(t.Context(), src, store)
}

func wantOutcome(t testing.TB, r *reconcile.Result, want ...reconcile.Outcome) {
	t.Helper()
	if !slices.Contains(want, r.Outcome) {
		t.Fatalf("outcome is %s, want %s; steps %v; diagnostics %v", r.Outcome, want, steps(r), r.Diagnostics)
	}
}

func steps(r *reconcile.Result) (list []string) {
	for _, s := range r.Steps {
		list = append(list, string(s.Action)+" "+s.Package)
	}
	return list
}
