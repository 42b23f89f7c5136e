package reconcile_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/reconcile/reconcile/reconcile"
	"github.com/reconcile/reconcile/state"
)

// TestPlansOnAModelPlatform replays every loader call of random histories, in which
// people revert, calls fail, and installed/ and reconcile.toml are tampered with.
func TestPlansOnAModelPlatform(t *testing.T) {
	for seed := range *seeds {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			r := &replay{T: t, model: newModel(), store: openStore(t), genome: newGenome(seed)}
			r.dice = rand.New(rand.NewPCG(uint64(seed), 1))
			r.engine = &reconcile.Engine{MaxRemove: 10, Loader: r, KeepGoing: seed%2 == 0, Provided: []string{theirBase.Key}}
			if seed%3 == 0 {
				r.engine.Loader = listingReplay{r}
			}
			r.engine.OnPlan = func(plan *reconcile.Result) { r.plan = plan }
			for range 25 {
				r.day()
			}
			if r.loads < 30 {
				t.Errorf("only %d calls reached the platform", r.loads)
			}
		})
	}
}

type replay struct {
	*testing.T
	*model
	engine *reconcile.Engine
	store  *state.Store
	genome *genome
	dice   *rand.Rand

	commits []memory
	// discard is that of the commit, and spent that of the last to be applied in full.
	discard, spent []string
	// edition is the highest that the guards must go by.
	edition  int
	approved []reconcile.Loss
	plan     *reconcile.Result
	// homes has the packages that each entity has been in.
	homes map[string][]string
}

type listingReplay struct{ *replay }

func (r listingReplay) List(context.Context) (list []reconcile.PlatformPackage, _ error) {
	for key, p := range r.packages {
		list = append(list, reconcile.PlatformPackage{Package: key, Fingerprint: fmt.Sprint(p.loaded)})
	}
	return list, nil
}

func (r *replay) oneIn(n int) bool { return r.dice.IntN(n) == 0 }

// Load fails now and then, before or after the call has taken effect.
func (r *replay) Load(_ context.Context, call *reconcile.Call) error {
	if r.oneIn(30) {
		return errors.New("no answer")
	}
	before := r.broken()
	if err := r.load(call); err != nil {
		r.Errorf("%s %s: %v", call.Action, call.Package, err)
	}
	warned := slices.ContainsFunc(r.plan.Diagnostics, func(d reconcile.Diagnostic) bool { return d.Code == "BrokenMeanwhile" })
	for _, fault := range r.broken() {
		if !slices.Contains(before, fault) && !warned {
			r.Errorf("after %s %s, %s; the plan is %q", call.Action, call.Package, fault, summarise(r.plan))
		}
	}
	if r.oneIn(30) {
		return errors.New("the answer was lost")
	}
	return nil
}

// day is one commit, and what people do until it is applied or they move on.
func (r *replay) day() {
	files := r.nextCommit()
	for range 4 {
		r.tamper()
		result := r.pass(files)
		switch {
		case result.Outcome == reconcile.Failed && r.oneIn(2):
		case result.Outcome != reconcile.Held, r.oneIn(6):
			return
		case r.oneIn(2) && r.paste(result):
		default:
			if _, err := reconcile.ApprovePlan(r.store.Dir, result.Plan, "test"); err != nil {
				r.Fatal(err)
			}
			r.approved = result.Losses
		}
	}
}

func (r *replay) nextCommit() memory {
	if r.oneIn(3) {
		r.discard = nil
	}
	if n := len(r.commits); n > 1 && r.oneIn(4) {
		r.commits = append(r.commits, r.commits[n-2])
	} else {
		r.commits = append(r.commits, r.genome.teamCommit())
		r.genome.mutate(10)
	}
	return maps.Clone(r.commits[len(r.commits)-1])
}

// paste takes the discard line of a hint, and reports whether there was one.
func (r *replay) paste(result *reconcile.Result) bool {
	for _, d := range result.Diagnostics {
		if _, line, ok := strings.Cut(d.Hint, "discard = "); ok {
			r.discard = nil
			return json.Unmarshal([]byte(line), &r.discard) == nil
		}
	}
	return false
}

func (r *replay) tamper() {
	entries, _ := filepath.Glob(filepath.Join(string(r.store.Dir), "installed", "*"))
	if len(entries) == 0 || !r.oneIn(3) {
		return
	}
	entry := entries[r.dice.IntN(len(entries))]
	if err := os.RemoveAll(entry); err != nil {
		r.Fatal(err)
	}
	if r.oneIn(2) {
		_ = os.WriteFile(entry, []byte(`{"package": {"key": "other", "assets": {}}}`), 0o644)
	}
}

func (r *replay) pass(files memory) *reconcile.Result {
	discard, edition := r.discard, 2
	line, _ := json.Marshal(append([]string{}, discard...))
	files["reconcile.toml"] = fmt.Sprintf("edition = 2\ndiscard = %s\n", line)
	if r.oneIn(12) {
		delete(files, "reconcile.toml")
		discard, edition = nil, 1
	}
	foretold := r.engine.Plan(r.Context(), files, r.store.Dir)
	r.noteHomes()
	result := r.engine.Apply(r.Context(), files, r.store)
	if result.Outcome != reconcile.Failed && (foretold.Plan != result.Plan || !slices.Equal(summarise(foretold), summarise(result))) {
		r.Errorf("the dry run said %q, and the pass %q", summarise(foretold), summarise(result))
	}
	r.dropTables(files)
	done := result.Outcome == reconcile.Applied || result.Outcome == reconcile.Unchanged
	if done {
		r.checkSettled(files, result)
	}
	if max(r.edition, edition) == 2 {
		r.checkLosses(result, slices.DeleteFunc(slices.Clone(discard), func(name string) bool { return slices.Contains(r.spent, name) }))
	}
	if done {
		r.spent, r.edition, r.approved = discard, edition, nil
	}
	r.lost = nil
	maps.Copy(r.data, r.holdings())
	return result
}

func (r *replay) noteHomes() {
	if r.homes == nil {
		r.homes = map[string][]string{}
	}
	for key, p := range r.packages {
		for name := range p.entities {
			r.homes[name] = append(r.homes[name], key[:len("Pkg0")])
		}
	}
}

func (r *replay) checkSettled(files memory, result *reconcile.Result) {
	if faults := r.unsettled(); len(faults) > 0 {
		r.Errorf("%q, after %q", faults, summarise(result))
	}
	status, err := reconcile.ReadStatus(r.store.Dir)
	if err != nil {
		r.Fatal(err)
	}
	keys := []string{theirBase.Key}
	for _, p := range status.Packages {
		keys = append(keys, p.Package)
	}
	if has := slices.Sorted(maps.Keys(r.packages)); !slices.Equal(has, slices.Sorted(slices.Values(keys))) {
		r.Errorf("the platform has %q, and the state %q", has, keys)
	}
	if again := r.engine.Plan(r.Context(), files, r.store.Dir); again.Outcome != reconcile.Unchanged {
		r.Errorf("a second pass would do %q", summarise(again))
	}
}

// checkLosses requires that the commit named, or an operator saw, all that was lost.
func (r *replay) checkLosses(result *reconcile.Result, named []string) {
	for _, l := range r.approved {
		named = append(named, l.Name)
	}
	for _, d := range r.lost {
		if !slices.ContainsFunc(named, func(name string) bool { return r.covers(name, d) }) {
			r.Errorf("%+v was lost, and only %q were named; the plan is %q, with %+v", d, named, summarise(result), result.Losses)
		}
	}
}

func (r *replay) covers(name string, d datum) bool {
	key, asset, _ := strings.Cut(name, "#")
	asset, part, _ := strings.Cut(asset, "/")
	within := (asset == "" || asset == d.asset) && (part == "" || part == strings.ReplaceAll(d.part, "#", "_"))
	if d.pkg == "" {
		return within && len(key) > len("Pkg0") && slices.Contains(r.homes[d.asset], key[:len("Pkg0")])
	}
	isTheAttribute := d.part == name || d.pkg+"#"+d.part == name || strings.HasPrefix(d.part, name+"#")
	isASide := d.pkg == "bridge" && (name == "lib" || name == "crm")
	return within && key == d.pkg || isTheAttribute || isASide
}
