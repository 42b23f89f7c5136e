package platform

import (
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/reconcile/reconcile/reconcile/api"
)

func TestCompare(t *testing.T) {
	t.Parallel()
	installed := func(r Record) Package { return Package{Record: r, Installed: true, Version: "2.0"} }
	running := func(r Record) Package { return Package{Record: r, Installed: true, Running: true} }
	shows := func(fingerprint, version string) *Entry { return &Entry{Fingerprint: fingerprint, Version: version} }
	for _, c := range []struct {
		name   string
		before Package
		// listed is nil if the list lacks the package.
		listed  *Entry
		want    Record
		drifted bool
	}{
		{"first sight", installed(Record{}), shows("f", ""), Record{Ours: "f"}, false},
		{"no change", installed(Record{Ours: "f"}), shows("f", "9"), Record{Ours: "f"}, false},
		{"an edit", installed(Record{Ours: "f"}), shows("g", ""), Record{Ours: "f", Foreign: "g"}, true},
		{"a second edit", installed(Record{Ours: "f", Foreign: "g"}), shows("h", ""), Record{Ours: "f", Foreign: "h"}, true},
		{"an edit that is undone", installed(Record{Ours: "f", Foreign: "g"}), shows("f", ""), Record{Ours: "f"}, false},
		{"our step", installed(Record{Ours: "f", Touched: true}), shows("g", ""), Record{Ours: "g"}, false},
		{"our step that changed nothing", installed(Record{Ours: "f", Touched: true}), shows("f", ""), Record{Ours: "f"}, false},
		{"a step that may still run", running(Record{Ours: "f"}), shows("g", ""), Record{Ours: "g", Touched: true}, false},
		{"a step that may still run on an edit", running(Record{Ours: "f", Foreign: "g"}), shows("g", ""), Record{Ours: "f", Foreign: "g", Touched: true}, true},
		{"a resend", installed(Record{Ours: "f", Foreign: "g"}.Send()), shows("h", ""), Record{Ours: "h"}, false},
		{"the finish on an edit", installed(Record{Ours: "f", Foreign: "g"}.Touch()), shows("h", ""), Record{Ours: "f", Foreign: "h"}, true},
		{"the finish after a resend", installed(Record{Ours: "f", Foreign: "g", SentOver: true}.Touch()), shows("h", ""), Record{Ours: "h"}, false},
		{"an edit after an ignored resend", installed(Record{Ours: "f", Foreign: "g", SentOver: true}), shows("h", ""), Record{Ours: "f", Foreign: "h"}, true},
		{"a resend that is ignored", installed(Record{Ours: "f", Foreign: "g"}.Send()), shows("g", ""), Record{Ours: "f", Foreign: "g", SentOver: true}, true},
		{"a resend that is refused", Package{Record: Record{Ours: "f", Foreign: "g"}.Send(), Installed: true, Refused: true}, shows("g", ""), Record{Ours: "f", Foreign: "g"}, true},

		{"the version stands in", installed(Record{Ours: "version 2.0"}), shows("", "3.0"), Record{Ours: "version 2.0", Foreign: "version 3.0"}, true},
		{"the list gains fingerprints", installed(Record{Ours: "version 2.0"}), shows("f", "2.0"), Record{Ours: "f"}, false},
		{"the list loses fingerprints", installed(Record{Ours: "f"}), shows("", "2.0"), Record{Ours: "version 2.0"}, false},
		{"losing fingerprints ends no drift", installed(Record{Ours: "f", Foreign: "g"}), shows("", "2.0"), Record{Ours: "f", Foreign: "version 2.0"}, true},
		{"a bare key ends no drift", installed(Record{Ours: "f", Foreign: "g"}), shows("", ""), Record{Ours: "f", Foreign: "g"}, true},
		{"a bare key does not show our step", installed(Record{Ours: "f", Touched: true}), shows("", ""), Record{Ours: "f", Touched: true}, false},
		{"an earlier loader's fingerprint", installed(Record{Ours: "old"}), &Entry{Fingerprint: "new", FormerFingerprint: "old"}, Record{Ours: "new"}, false},
		{"an edit since an earlier loader", installed(Record{Ours: "old"}), &Entry{Fingerprint: "g", FormerFingerprint: "x"}, Record{Ours: "old", Foreign: "g"}, true},

		{"an update that is ignored", installed(Record{Ours: "f", Stale: "1.0", Touched: true}), shows("f", "1.0"), Record{Ours: "f", Stale: "1.0"}, true},
		{"an update that leaves the version", installed(Record{Ours: "f", Stale: "1.0", Touched: true}), shows("g", "1.0"), Record{Ours: "g", Stale: "1.0"}, true},
		{"an update that arrives late", installed(Record{Ours: "f", Stale: "1.0"}), shows("g", "2.0.0"), Record{Ours: "g"}, false},
		{"an edit in the place of an update", installed(Record{Ours: "f", Stale: "1.0"}), shows("g", "1.5"), Record{Ours: "f", Foreign: "g"}, true},

		{"an edited package that is deleted", installed(Record{Ours: "f", Foreign: "g"}), nil, Record{Ours: "f", Foreign: "g"}, false},
		{"our step is yet to show", installed(Record{Ours: "f", Touched: true}), nil, Record{Ours: "f", Touched: true}, false},
		{"a first install that fails", Package{Refused: true}, nil, Record{Ours: absentMark}, false},
		{"a first install that fails again", Package{Record: Record{Ours: absentMark, Touched: true}, Refused: true}, nil, Record{Ours: absentMark}, false},
		{"a first install that may still run", Package{Running: true}, nil, Record{}, false},
		{"a lost package whose install fails", Package{Record: Record{Ours: "f", Touched: true}, Installed: true, Refused: true}, nil, Record{Ours: "f"}, false},
		{"an edit under its new name", Package{Record: Record{Ours: "f"}, Installed: true, OtherNames: []string{"crm_v2", "crm_owner"}}, nil, Record{Ours: "f", Foreign: "not ours"}, true},
		{"somebody else installs it", Package{Record: Record{Ours: absentMark}}, shows("", "1"), Record{Ours: absentMark, Foreign: "version 1"}, true},
	} {
		t.Run(c.name, func(t *testing.T) {
			// The other keys begin alike, and one of them keeps the list from being blank.
			list := List{"crm_v2": {Fingerprint: "v2"}, "crm_owner": {Fingerprint: "not ours"}}
			if c.listed != nil {
				list["crm"] = *c.listed
			}
			got := Compare(map[string]Package{"crm": c.before, "crm_v2": installed(Record{Ours: "v2"})}, list)
			want := map[string]Record{}
			if c.want != c.before.Record {
				want["crm"] = c.want
			}
			if diff := cmp.Diff(want, got.Changed); diff != "" {
				t.Errorf("the changed records: -want +got:\n%s", diff)
			}
			if drifted := len(got.Drifted) > 0; drifted != c.drifted || got.Vanished {
				t.Errorf("got %+v, want drift to be %t", got, c.drifted)
			}
		})
	}
}

func TestCompareWhenAllHaveVanished(t *testing.T) {
	t.Parallel()
	edited := Package{Record: Record{Ours: "f", Foreign: "g"}, Installed: true}
	renamed := Package{Installed: true, OtherNames: []string{"new"}}
	for _, c := range []struct {
		name     string
		packages map[string]Package
		list     List
		want     Comparison
	}{
		{"an empty list", map[string]Package{"a": edited, "failed": {}}, List{}, Comparison{Vanished: true, Drifted: []Drift{{Package: "a", Foreign: "g"}}}},
		{"only other people's", map[string]Package{"a": edited}, List{"core": {}}, Comparison{Vanished: true, Drifted: []Drift{{Package: "a", Foreign: "g"}}}},
		{"nothing is installed", map[string]Package{"failed": {}}, List{}, Comparison{}},
		{"an unfinished install that was seen", map[string]Package{"a": {Record: Record{Ours: "f"}, Refused: true}}, List{}, Comparison{Vanished: true}},
		{"the last one is removed", map[string]Package{"a": {Installed: true, Leaving: true}}, List{}, Comparison{}},
		{"one has its new name", map[string]Package{"a": edited, "old": renamed}, List{"new": {}}, Comparison{}},
	} {
		c.want.Changed = map[string]Record{}
		if diff := cmp.Diff(c.want, Compare(c.packages, c.list)); diff != "" {
			t.Errorf("%s: -want +got:\n%s", c.name, diff)
		}
	}
}

func TestUpdated(t *testing.T) {
	t.Parallel()
	edited, ignored := Record{Foreign: "g"}, Record{Stale: "1.0"}
	for _, c := range []struct {
		name, from, to, listed string
		before, want           Record
	}{
		{"a new version", "1.0", "2.0", "1.0.0", Record{}, Record{Stale: "1.0.0"}},
		{"the same version", "1.0", "1.0.0", "1.0", edited, Record{}},
		{"no version in the commit", "1.0", "", "1.0", edited, Record{}},
		{"no version in the list", "", "2.0", "", edited, Record{}},
		{"the platform's own numbers", "1.0", "2.0", "7", Record{}, Record{}},
		{"the platform has that version", "1.0", "2.0", "2.0", edited, Record{}},
		{"over somebody else's version", "1.0", "2.0", "1.5", edited, edited},
		{"an ignored update, and the same version", "2.0", "2.0", "1.0", ignored, ignored},
		{"an ignored update, and another", "2.0", "3.0", "1.0", ignored, ignored},
		{"an ignored update, and no version", "2.0", "", "1.0", ignored, Record{}},
		{"an ignored update, and its revert", "2.0", "1.0", "1.0", ignored, Record{}},
	} {
		if got := c.before.Updated(c.from, c.to, Entry{Version: c.listed}); got != c.want {
			t.Errorf("%s: got %+v, want %+v", c.name, got, c.want)
		}
	}
}

func TestIndex(t *testing.T) {
	t.Parallel()
	listed := []api.PlatformPackage{{Package: " a\r", Version: "1.0\r"}, {Package: "a b"},
		{Package: "twice", Fingerprint: "2", UID: "y"}, {Package: "twice", Fingerprint: "1", UID: "X"}}
	want := List{"a": {Version: "1.0"}, "a b": {}, "twice": {Fingerprint: "12", UIDs: []string{"X", "y"}}}
	for range 2 {
		if diff := cmp.Diff(want, Index(listed)); diff != "" {
			t.Errorf("-want +got:\n%s", diff)
		}
		slices.Reverse(listed)
	}
	for uid, isOther := range map[string]bool{"x": false, "y": false, "z": true, "": false} {
		if want["twice"].IsOtherThan(uid) != isOther || want["a"].IsOtherThan(uid) {
			t.Errorf("IsOtherThan(%q) is wrong", uid)
		}
	}
}
