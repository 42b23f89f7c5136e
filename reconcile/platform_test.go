package reconcile_test

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"testing"

	"github.com/reconcile/reconcile/reconcile"
	"github.com/reconcile/reconcile/state"
)

// A site is a platform that knows its packages by name.
type site struct {
	has   map[string]bool
	calls []string
	// after is called once a call has taken effect, and gives its result.
	after func(*reconcile.Call) error
	// blank makes that many lists come back empty.
	blank int
}

func (s *site) Load(_ context.Context, call *reconcile.Call) error {
	s.calls = append(s.calls, fmt.Sprint(call.Action, " ", call.Package))
	for _, name := range call.OtherNames {
		delete(s.has, name)
	}
	s.has[call.Package] = call.Action != reconcile.Remove
	if s.after == nil {
		return nil
	}
	return s.after(call)
}

func (s *site) List(context.Context) (list []reconcile.PlatformPackage, _ error) {
	if s.blank > 0 {
		s.blank--
		return nil, nil
	}
	for key, has := range s.has {
		if has {
			list = append(list, reconcile.PlatformPackage{Package: key})
		}
	}
	return list, nil
}

// creatioPackages has a package for each name that is not "", with its position as its UId.
func creatioPackages(names ...string) memory {
	files := memory{}
	for i, name := range names {
		if name != "" {
			files[fmt.Sprint(i, "/descriptor.json")] = fmt.Sprintf(`{"Descriptor": {"UId": %q, "Name": %q, "Maintainer": "Us"}}`, guid(0, i), name)
		}
	}
	return files
}

func onSite(t *testing.T, files memory) (*site, *reconcile.Engine, *state.Store) {
	s, engine, store := &site{has: map[string]bool{}}, permissive(), openStore(t)
	engine.Loader = s
	wantOutcome(t, engine.Apply(t.Context(), files, store), reconcile.Applied)
	s.calls = nil
	return s, engine, store
}

func wantOutcome(t *testing.T, r *reconcile.Result, want reconcile.Outcome) {
	t.Helper()
	if r.Outcome != want {
		t.Fatalf("the pass is %s, want %s: %q", r.Outcome, want, summarise(r))
	}
}

func loseAnswerTo(action reconcile.Action) func(*reconcile.Call) error {
	return func(call *reconcile.Call) error {
		if call.Action == action {
			return errors.New("the answer was lost")
		}
		return nil
	}
}

func TestRemovalIsNotRepeatedOnThePackageThatTookItsKey(t *testing.T) {
	s, engine, store := onSite(t, creatioPackages("A", "B"))
	s.after = loseAnswerTo(reconcile.Update)
	wantOutcome(t, engine.Apply(t.Context(), creatioPackages("B"), store), reconcile.Failed)
	s.after = nil
	wantOutcome(t, engine.Apply(t.Context(), creatioPackages("B"), store), reconcile.Applied)
	if want := []string{"remove B", "update B", "update B"}; !slices.Equal(s.calls, want) {
		t.Errorf("the calls are %q, want %q", s.calls, want)
	}
}

func TestLoaderHearsOfEveryNameThatRenamesMayHaveLeft(t *testing.T) {
	s, engine, store := onSite(t, creatioPackages("A"))
	s.after = loseAnswerTo(reconcile.Update)
	engine.Apply(t.Context(), creatioPackages("B"), store)
	engine.Apply(t.Context(), creatioPackages("C"), store)
	for names, files := range map[string]memory{"B [B C]": creatioPackages("A"), "A [A B C]": creatioPackages("D")} {
		step := engine.Plan(t.Context(), files, store.Dir).Steps[0]
		if got := fmt.Sprint(min(step.RenamedFrom, "B"), " ", slices.Sorted(slices.Values(step.OtherNames))); got != names {
			t.Errorf("%s %s has the names %s, want %s", step.Action, step.Package, got, names)
		}
	}
	handedOver := memory{"reconcile.toml": `provided = ["C"]`}
	if got := summarise(engine.Plan(t.Context(), handedOver, store.Dir)); !slices.Equal(got, []string{"forget A"}) {
		t.Errorf("handing it over under its new name plans %q", got)
	}
}

func TestAdoptionLeavesAKeyThatIsStillInUse(t *testing.T) {
	_, engine, store := onSite(t, creatioPackages("A"))
	wantOutcome(t, engine.Adopt(t.Context(), creatioPackages("B", "A"), store, nil), reconcile.Unchanged)
	wantOutcome(t, engine.Adopt(t.Context(), creatioPackages("B", "A"), store, []string{"A"}), reconcile.Failed)
}

func protectedWith(assets string) memory {
	return memory{"reconcile.toml": `protect = ["g"]`, "g.json": packageJSON("g", "{colors: ["+assets+"]}")}
}

func TestAdoptingAChangeDoesNotPassItsGuards(t *testing.T) {
	_, engine, store := onSite(t, protectedWith("{key: x}, {key: y}"))
	wantOutcome(t, engine.Adopt(t.Context(), protectedWith("{key: x}"), store, []string{"g"}), reconcile.Held)
}

func TestListThatIsWrongOnceReleasesNoGuard(t *testing.T) {
	s, engine, store := onSite(t, protectedWith("{key: x}"))
	s.after = func(*reconcile.Call) error { s.blank = 1; return nil }
	wantOutcome(t, engine.Apply(t.Context(), protectedWith("{key: x}, {key: y}"), store), reconcile.Failed)
	wantOutcome(t, engine.Plan(t.Context(), protectedWith("{key: y}"), store.Dir), reconcile.Held)
	s.blank = 1
	wantOutcome(t, engine.Plan(t.Context(), protectedWith("{key: y}"), store.Dir), reconcile.Held)
}

func TestWhatThePlatformLacksHasNoDataToLose(t *testing.T) {
	files := memory{"reconcile.toml": "edition = 2", "g.json": packageJSON("g", "{attributeTypes: [{key: x, name: X}]}"),
		"p.json": packageJSON("p", "patches g {attributeTypes: [{action: delete, key: x}, {action: add, key: x, name: X, type: number}]}")}
	files["other.json"] = packageJSON("other", "")
	s, engine, store := onSite(t, files)
	engine.AllowRemove = false
	s.has["g"], s.has["p"] = false, false
	wantOutcome(t, engine.Apply(t.Context(), files, store), reconcile.Applied)
}

func TestSuspendedFirstPassLeavesAFreshDirectory(t *testing.T) {
	store, files := openStore(t), memory{"reconcile.toml": `skip = ["a"]`, "a.json": packageJSON("a", "")}
	for _, suspended := range []bool{true, false} {
		if err := store.Dir.SetSuspended(suspended); err != nil {
			t.Fatal(err)
		}
		wantOutcome(t, permissive().Apply(t.Context(), files, store), reconcile.Unchanged)
	}
}
