package state_test

import (
	"context"
	"fmt"
	"os"
	"testing"

	"github.com/reconcile/reconcile/reconcile"
	"github.com/reconcile/reconcile/state"
)

// fixture copies a data directory that a released format has left.
func fixture(t testing.TB, format string) state.Dir {
	dir := copyOf(t, state.Dir("testdata/"+format+"/data"))
	check(t, os.Rename(in(dir, "gitignore"), in(dir, ".gitignore")))
	return dir
}

func TestFormat1OpensWhole(t *testing.T) {
	t.Parallel()
	dir := fixture(t, "format1")
	view, err := state.Read(dir)
	check(t, err)
	drift, err := view.Drift()
	check(t, err)
	same(t, "header, torn lines and drift", fmt.Sprint(view.Commit, " ", view.Revision, view.Interrupted, view.TornJournal(), drift.Altered, drift.Strays), "before 12 true false map[] []")
	same(t, "protected assets", view.Packages["crm"].Assets, []state.Asset{
		{Kind: "attributeTypes", Key: "name", Type: "plain"}, {Kind: "attributeTypes", Key: "phone", Type: "plain"}, {Kind: "attributeTypes", Key: "city", Type: "plain"}})

	status, err := reconcile.ReadStatus(dir)
	check(t, err)
	same(t, "status", status.Packages, []reconcile.PackageStatus{
		{Package: "Sales", State: state.Installed, Revision: 8, InstalledRevision: 8},
		{Package: "Support", State: state.Installed, Revision: 9, InstalledRevision: 9},
		{Package: "crm", State: state.Installed, Revision: 11, InstalledRevision: 11, Protected: true},
		{Package: "crm_1", State: state.Versioned, Revision: 12, InstalledRevision: 4},
		{Package: "crm_3", State: state.Validated},
		{Package: "new", State: state.Validated},
		{Package: "old", State: state.Installed, Revision: 6, InstalledRevision: 6},
		{Package: "vendor", State: state.Installed, Revision: 7, InstalledRevision: 7},
	})
	history, err := reconcile.ReadHistory(dir, 0)
	check(t, err)
	same(t, "history", fmt.Sprintf("%d %s %d", len(history), history[0].Outcome, history[0].Completed), "1 applied 7")
}

// If this fails, an upgrade would load packages again, or retry a step under another key.
func TestFormat1PassDoesWhatIsLeft(t *testing.T) {
	t.Parallel()
	dir, src := fixture(t, "format1"), source(t, "format1/source")
	var calls []string
	r := apply(t, dir, src, func(c *reconcile.Call) error {
		if len(calls) > 0 {
			c.IdempotencyKey = "random"
		}
		calls = append(calls, fmt.Sprintln(c.Package, c.Revision, c.IdempotencyKey, c.AssetIDs["attributeTypes"]["phone"]))
		return nil
	}, nil)
	wantOutcome(t, r, reconcile.Applied)
	same(t, "steps", steps(r), []string{"reapply crm_1", "install crm_3", "install new", "forget vendor", "remove old"})
	same(t, "calls", calls, []string{
		"crm_1 12 81b90dce628683d431c76906be753984 91709599-9253-5db8-b429-c501f4504ea9\n",
		"crm_3 13 random 91709599-9253-5db8-b429-c501f4504ea9\n",
		"new 14 random \n",
		"old 15 random \n",
	})
	clean := state.Dir(t.TempDir())
	apply(t, clean, src, nil, nil)
	same(t, "tree", installed(t, dir), installed(t, clean))
}

// A listingLoader is a platform that has some packages, and notes the calls that it gets.
type listingLoader struct {
	has   map[string]bool
	calls []string
}

func (l *listingLoader) Load(_ context.Context, c *reconcile.Call) error {
	l.has[c.Package], l.calls = c.Action != reconcile.Remove, append(l.calls, fmt.Sprint(c.Action, " ", c.Package, " ", c.Revision))
	if c.Package == "crm_1" {
		l.calls = append(l.calls, c.IdempotencyKey)
	}
	return nil
}

func (l *listingLoader) List(context.Context) (list []reconcile.PlatformPackage, _ error) {
	for key, has := range l.has {
		if has {
			list = append(list, reconcile.PlatformPackage{Package: key, Fingerprint: "f"})
		}
	}
	return list, nil
}

func (l *listingLoader) Finish(context.Context) error {
	l.calls = append(l.calls, "finish")
	return nil
}

func TestFormat2OpensWhole(t *testing.T) {
	t.Parallel()
	view, err := state.Read(fixture(t, "format2"))
	check(t, err)
	noEnv := ""
	same(t, "memory", view.Memory, state.Memory{Env: &noEnv, Edition: 2, Protect: []string{"crm"}, Renamed: map[string][]string{"Support": {"Help"}},
		Loader: true, FinishOwed: true})
	same(t, "a removal that is not confirmed", view.Packages["crm_2"].Pending.Sent, true)
	for key, r := range view.Packages {
		if view.ReadCopy(r.Copy) == nil {
			t.Errorf("%s has no copy", key)
		}
	}
}

func TestFormat2PassDoesWhatIsLeft(t *testing.T) {
	t.Parallel()
	dir, src := fixture(t, "format2"), source(t, "format2/source")
	loader := &listingLoader{has: map[string]bool{"Sales": true, "Support": true, "crm": true, "crm_1": true, "old": true, "vendor": true}}
	r := (&reconcile.Engine{MaxRemove: reconcile.DefaultMaxRemove, Loader: loader}).Apply(t.Context(), src, open(t, dir))
	wantOutcome(t, r, reconcile.Applied)
	same(t, "calls", loader.calls, []string{"update Sales 13", "reapply crm_1 12", "b10b527a84d25400249aca1b630d0e62",
		"install crm_3 14", "install new 15", "remove old 16", "finish"})
	clean := state.Dir(t.TempDir())
	apply(t, clean, src, nil, nil)
	same(t, "tree", installed(t, dir), installed(t, clean))
}
