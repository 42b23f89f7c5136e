package reconcile_test

import (
	"encoding/json"
	"flag"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/reconcile/reconcile/reconcile"
)

var seeds = flag.Int("seeds", 10, "how many histories each property test tries")

// seedCount is fewer under -short, which the race detector's run gives.
func seedCount() int {
	if testing.Short() {
		return min(*seeds, 2)
	}
	return *seeds
}

func permissive() *reconcile.Engine { return &reconcile.Engine{AllowRemove: true} }

// forHistories runs test for each seed, with the commits of a random history.
func forHistories(t *testing.T, test func(t *testing.T, commits []memory)) {
	t.Parallel()
	for seed := range seedCount() {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			g := newGenome(seed)
			var commits []memory
			for len(commits) < 6 || !valid(t, commits[len(commits)-1]) {
				commits = append(commits, g.repository())
				g.mutate(12)
			}
			test(t, commits)
		})
	}
}

func valid(t *testing.T, commit memory) bool {
	desired, err := permissive().Resolve(t.Context(), commit)
	if err != nil {
		t.Fatal(err)
	}
	return desired.Valid()
}

func TestAnyHistoryEndsAsAFreshInstall(t *testing.T) {
	forHistories(t, func(t *testing.T, commits []memory) {
		engine, store := permissive(), openStore(t)
		for _, commit := range commits {
			before := installedTree(t, store.Dir)
			result := engine.Apply(t.Context(), commit, store)
			if !valid(t, commit) {
				if result.Outcome != reconcile.Invalid || !maps.Equal(before, installedTree(t, store.Dir)) {
					t.Fatalf("an invalid commit ended as %s", result.Outcome)
				}
				continue
			}
			if result.Outcome == reconcile.Invalid {
				t.Fatalf("a valid commit was refused: %+v", result.Diagnostics)
			}
			fresh := openStore(t)
			permissive().Apply(t.Context(), commit, fresh)
			if diff := cmp.Diff(installedTree(t, fresh.Dir), installedTree(t, store.Dir)); diff != "" {
				t.Fatalf("-fresh +history:\n%s", diff)
			}
			if slices.ContainsFunc(result.Steps, func(s reconcile.Step) bool { return s.Action == reconcile.Repair }) {
				t.Errorf("a file went stale with no step to account for it: %v", summarise(result))
			}
			// A new commit of the same packages is planned in full, and not from a note.
			again := maps.Clone(commit)
			again["README"] = "text"
			if result := permissive().Apply(t.Context(), again, store); result.Outcome != reconcile.Unchanged {
				t.Fatalf("a second pass is %s: %v", result.Outcome, summarise(result))
			}
		}
	})
}

func diffResults(want, got *reconcile.Result) string {
	return cmp.Diff(want, got, cmpopts.IgnoreUnexported(reconcile.Result{}))
}

func TestCachedResultsEqualColdOnes(t *testing.T) {
	forHistories(t, func(t *testing.T, commits []memory) {
		warm, store := permissive(), openStore(t)
		for _, commit := range commits {
			if diff := diffResults(permissive().Plan(t.Context(), commit, store.Dir), warm.Plan(t.Context(), commit, store.Dir)); diff != "" {
				t.Fatalf("-cold +warm:\n%s", diff)
			}
			if warm.Apply(t.Context(), commit, store).Outcome == reconcile.Invalid {
				continue
			}
			// Ignoring a folder that is not there changes nothing, but voids the note of the last pass.
			full := (&reconcile.Engine{Ignore: []string{"absent"}}).Plan(t.Context(), commit, store.Dir)
			noted := permissive().Plan(t.Context(), commit, store.Dir)
			if diff := diffResults(full, noted); diff != "" || full.Desired() == nil || noted.Desired() != nil {
				t.Fatalf("the note was not used as it should be, or -full +noted:\n%s", diff)
			}
		}
	})
}

func TestBaseForetellsThePlan(t *testing.T) {
	forHistories(t, func(t *testing.T, commits []memory) {
		commits = slices.DeleteFunc(commits, func(commit memory) bool { return !valid(t, commit) })
		for i, head := range commits[1:] {
			store := openStore(t)
			permissive().Apply(t.Context(), commits[i], store)
			engine := &reconcile.Engine{MaxRemove: 3}
			compared := engine.Compare(t.Context(), head, commits[i])
			for j, d := range compared.Diagnostics {
				compared.Diagnostics[j].Hint = strings.Replace(d.Hint, "on a machine that holds it, ", "", 1)
			}
			if diff := diffResults(engine.Plan(t.Context(), head, store.Dir), compared); diff != "" {
				t.Fatalf("-state +base:\n%s", diff)
			}
		}
	})
}

// attributes decodes the attribute types of an installed file, by key.
func attributes(t *testing.T, file string) map[string]map[string]any {
	var doc struct {
		Package struct {
			Assets struct{ AttributeTypes []map[string]any }
		}
	}
	if err := json.Unmarshal([]byte(file), &doc); err != nil {
		t.Fatal(err)
	}
	byKey := map[string]map[string]any{}
	for _, a := range doc.Package.Assets.AttributeTypes {
		byKey[a["key"].(string)] = a
	}
	return byKey
}

func TestListedChangesLeadFromOneTreeToTheNext(t *testing.T) {
	forHistories(t, func(t *testing.T, commits []memory) {
		store := openStore(t)
		for _, commit := range commits {
			before := installedTree(t, store.Dir)
			result := permissive().Apply(t.Context(), commit, store)
			for name, file := range installedTree(t, store.Dir) {
				if base := strings.TrimSuffix(name, ".json"); strings.HasPrefix(base, "base") && before[name] != "" {
					checkListed(t, result, base, attributes(t, before[name]), attributes(t, file))
				}
			}
		}
	})
}

// checkListed follows each asset through the changes that the steps list.
func checkListed(t *testing.T, result *reconcile.Result, base string, before, after map[string]map[string]any) {
	for _, key := range []string{"root", "a", "b", "c", "x"} {
		exists, changed, recreated := before[key] != nil, false, false
		for _, s := range result.Steps {
			for _, a := range s.Assets {
				if a.Key != key || s.Package != base && s.Base != base {
					continue
				}
				if exists == (a.Change == reconcile.AssetAdded) {
					t.Errorf("%s cannot %s %s#%s, in %q", s.Package, a.Change, base, key, summarise(result))
				}
				exists, changed = a.Change != reconcile.AssetDeleted, true
				recreated = recreated || a.Change != reconcile.AssetUpdated
			}
		}
		old, now := before[key], after[key]
		if exists != (now != nil) || !changed && !reflect.DeepEqual(old, now) || !recreated && old["type"] != now["type"] {
			t.Errorf("%s#%s goes from %v to %v, and the plan is %q", base, key, old, now, summarise(result))
		}
	}
}

// The engine shares each parsed file between passes, so a fold that changed its
// inputs would show in the pass after.
func TestRemovingAPatchRestoresItsBase(t *testing.T) {
	forHistories(t, func(t *testing.T, commits []memory) {
		engine, store := permissive(), openStore(t)
		patched, files := commits[len(commits)-1], memory{}
		var patches []string
		for name, text := range patched {
			if strings.Contains(name, "_patch") {
				patches = append(patches, name)
			} else {
				files[name] = text
			}
		}
		slices.SortFunc(patches, func(a, b string) int { return strings.Compare(a[len("0/a_"):], b[len("0/a_"):]) })
		var trees []map[string]string
		apply := func() map[string]string {
			if result := engine.Apply(t.Context(), files, store); result.Outcome != reconcile.Applied && result.Outcome != reconcile.Unchanged {
				t.Fatalf("%s: %+v", result.Outcome, result.Diagnostics)
			}
			return installedTree(t, store.Dir)
		}
		for _, name := range patches {
			trees = append(trees, apply())
			files[name] = patched[name]
		}
		apply()
		for i, name := range slices.Backward(patches) {
			delete(files, name)
			if diff := cmp.Diff(trees[i], apply()); diff != "" {
				t.Fatalf("-before %s +after its removal:\n%s", name, diff)
			}
		}
	})
}

func TestCachedReferenceChecksEqualColdOnes(t *testing.T) {
	t.Parallel()
	for seed := range 4 * seedCount() {
		g, warm := newGenome(seed), permissive()
		for commit := range 20 {
			files := g.tangle()
			if diff := cmp.Diff(describe(t, permissive(), files), describe(t, warm, files)); diff != "" {
				t.Fatalf("seed %d, commit %d: -cold +warm:\n%s", seed, commit, diff)
			}
			g.mutate(2)
		}
	}
}

func describe(t *testing.T, engine *reconcile.Engine, files memory) []string {
	desired, err := engine.Resolve(t.Context(), files)
	if err != nil {
		t.Fatal(err)
	}
	data, err := json.MarshalIndent([]any{desired.Diagnostics(), desired.Graph(), desired.Releases()}, "", " ")
	if err != nil {
		t.Fatal(err)
	}
	return strings.Split(string(data), "\n")
}
