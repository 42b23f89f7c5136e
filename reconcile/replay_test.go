package reconcile_test

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/reconcile/reconcile/reconcile"
	"github.com/reconcile/reconcile/state"
)

// TestPlansOnAModelPlatform replays every loader call of random histories, in which
// people revert, calls fail, and the data directory and reconcile.toml are tampered with.
// No data may go unnamed, and no loss may be listed that does not happen.
func TestPlansOnAModelPlatform(t *testing.T) {
	t.Parallel()
	var loads, confirmed atomic.Int64
	t.Cleanup(func() {
		t.Logf("%d calls reached the platform, and %d listed losses were confirmed", loads.Load(), confirmed.Load())
		if loads.Load() < 30 || confirmed.Load() == 0 {
			t.Error("the histories were too quiet to show anything")
		}
	})
	for seed := range seedCount() {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			r := &replay{T: t, model: newModel(), store: openStore(t), genome: newGenome(seed), applied: map[string]bool{}}
			r.dice = rand.New(rand.NewPCG(uint64(seed), 1))
			r.engine = &reconcile.Engine{MaxRemove: 10, Loader: r, KeepGoing: seed%2 == 0, Provided: []string{theirBase.Key}}
			if seed%3 == 0 {
				r.engine.Loader = listingReplay{r}
			}
			r.engine.OnPlan = func(plan *reconcile.Result) { r.plan = plan }
			for range 25 {
				r.day()
			}
			loads.Add(int64(r.loads))
			confirmed.Add(int64(r.confirmed))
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
	// discard is that line of the commit, and spent the entries of the last to be applied in full.
	discard    string
	spent      []string
	applied    map[string]bool
	justPasted bool
	// These are set from when a call fails, or a copy is spoilt, until a commit is applied in full.
	inDoubt, lacksCopies bool
	// confirmed counts the listed losses that were held against the platform.
	confirmed int
	approved  []reconcile.Loss
	plan      *reconcile.Result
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
		if !slices.Contains(before, fault) && !warned && !r.lacksCopies {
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
			files["README"] = fmt.Sprint(r.dice.Int()) // A source in memory is known by its content, and this is a new commit.
		default:
			if _, err := reconcile.ApprovePlan(r.store.Dir, result.Plan, "test"); err != nil {
				r.Fatal(err)
			}
			r.approved = result.Losses
		}
	}
}

func (r *replay) nextCommit() memory {
	r.justPasted = false
	if r.oneIn(3) {
		r.discard = ""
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
	line := discardLine(result)
	if line != "" {
		r.discard, r.justPasted = line, true
	}
	return line != ""
}

// tamper deletes or overwrites a file of installed/, and more rarely some of loaded/.
func (r *replay) tamper() {
	spoil := func(folder string, times int) {
		entries, _ := filepath.Glob(filepath.Join(string(r.store.Dir), folder, "*"))
		for range min(times, len(entries)) {
			entry := entries[r.dice.IntN(len(entries))]
			if err := os.RemoveAll(entry); err != nil {
				r.Fatal(err)
			}
			if r.oneIn(2) {
				_ = os.WriteFile(entry, []byte(`{"package": {"key": "other", "assets": {}}}`), 0o644)
			}
		}
	}
	if r.oneIn(3) {
		spoil("installed", 1)
	}
	if r.oneIn(8) && !r.justPasted {
		spoil("loaded", 3)
		r.lacksCopies = true
	}
}

// discardEntry matches an entry of a discard line, with its name.
var discardEntry = regexp.MustCompile(`\{ name = "([^"]+)", why = "[^"]+" \}|"([^"]+)"`)

func (r *replay) pass(files memory) *reconcile.Result {
	files["reconcile.toml"] = "edition = 2\n" + r.discard
	hasPolicy := r.justPasted || r.loads == 0 || !r.oneIn(12)
	if !hasPolicy {
		delete(files, "reconcile.toml")
	}
	foretold := r.engine.Plan(r.Context(), files, r.store.Dir)
	r.noteHomes()
	result := r.engine.Apply(r.Context(), files, r.store)
	if result.Outcome != reconcile.Failed && (foretold.Plan != result.Plan || !slices.Equal(summarise(foretold), summarise(result))) {
		r.Errorf("the dry run said %q, and the pass %q", summarise(foretold), summarise(result))
	}
	if r.justPasted && discardLine(result) != "" {
		r.Errorf("%s was pasted, and the plan is still held for %+v", r.discard, result.Losses)
	}
	r.dropTables(files)
	var entries, named []string
	for _, match := range discardEntry.FindAllStringSubmatch(files["reconcile.toml"], -1) {
		if entries = append(entries, match[0]); !slices.Contains(r.spent, match[0]) && !r.applied[files.Commit()] {
			named = append(named, match[1]+match[2])
		}
	}
	r.checkLosses(result, named)
	switch result.Outcome {
	case reconcile.Applied, reconcile.Unchanged:
		r.checkSettled(files, result)
		r.checkNoFalseLoss(result)
		if hasPolicy {
			r.spent = entries
		}
		r.applied[files.Commit()], r.approved, r.inDoubt, r.lacksCopies = true, nil, false, false
	case reconcile.Failed:
		r.inDoubt = true
	default:
	}
	r.lost, r.justPasted = nil, false
	maps.Copy(r.data, r.holdings())
	return result
}

// checkNoFalseLoss requires that the platform lost each store that a plan listed, if all
// could be read. A plan is held for no other.
func (r *replay) checkNoFalseLoss(result *reconcile.Result) {
	for _, l := range result.Losses {
		isUnread := strings.HasPrefix(l.What, "may lose columns") || l.Package == theirBase.Key
		if r.inDoubt || r.lacksCopies || isUnread {
			continue
		}
		r.confirmed++
		if !slices.ContainsFunc(r.lost, func(d datum) bool { return r.names(l.Name, d) }) {
			r.Errorf("the plan %s, but the platform lost only %+v; the plan is %q", l.What, r.lost, summarise(result))
		}
	}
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

// covers reports whether a name is that of a datum, of what it lies within, or of what it goes with.
func (r *replay) covers(name string, d datum) bool {
	attribute := d.part
	if !strings.Contains(attribute, "#") {
		attribute = d.pkg + "#" + attribute
	}
	itsPackage, _, _ := strings.Cut(attribute, "#")
	goesWith := d.kind != "" && d.part != "" && slices.Contains([]string{attribute, strings.Replace(attribute, "#", "#attributeTypes/", 1), itsPackage}, name)
	isASide := d.pkg == "bridge" && (name == "crm" || name == "crm_v2")
	isItsPatch := strings.HasPrefix(name, d.pkg+"_") && patchKey.MatchString(name) // which is named where its copy is gone
	whole, asset := datum{pkg: d.pkg}, d
	asset.part = ""
	return r.names(name, d) || r.names(name, asset) || d.pkg != "" && r.names(name, whole) || r.isHome(name, d) || goesWith || isASide || isItsPatch
}

var patchKey = regexp.MustCompile(`_\d[pq]$`)

// names reports whether a name is that of the datum itself.
func (r *replay) names(name string, d datum) bool {
	key, rest, _ := strings.Cut(name, "#")
	switch {
	case d.asset == "":
		return name == d.pkg || rest == "" && strings.HasPrefix(key, "Pkg") && d.pkg == guid(0, int(key[len("Pkg")]-'0'))
	case d.pkg == "":
		return r.isHome(key, d) && rest == strings.TrimSuffix(d.asset+"/"+d.part, "/")
	case d.part == "":
		return key == d.pkg && (rest == d.asset || rest == d.kind+"/"+d.asset)
	}
	target := d.part
	if !strings.Contains(target, "#") {
		target = d.pkg + "#" + target
	}
	short := d.asset + "/" + strings.TrimPrefix(strings.ReplaceAll(target, "#", "_"), d.pkg+"_")
	return key == d.pkg && slices.Contains([]string{short, d.kind + "/" + short, d.kind + "/" + d.asset + "/attributeTypes/" + target}, rest)
}

// isHome reports whether an entity has been in the package with a key.
func (r *replay) isHome(key string, d datum) bool {
	return d.pkg == "" && len(key) == len("Pkg0A") && slices.Contains(r.homes[d.asset], key[:len("Pkg0")])
}
