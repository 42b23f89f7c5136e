package health

import (
	"fmt"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/reconcile/reconcile/reconcile"
	"github.com/reconcile/reconcile/state"
)

type (
	packages = []reconcile.PackageStatus
	steps    = []reconcile.Step
	faults   = []reconcile.Diagnostic
)

func update(key string) reconcile.Step {
	return reconcile.Step{Action: reconcile.Update, Package: key, Reason: "changed"}
}

func blame(key, file string) reconcile.Diagnostic {
	return reconcile.Diagnostic{Severity: reconcile.SeverityError, Package: key, File: file, Message: "it is so"}
}

func TestGist(t *testing.T) {
	for message, want := range map[string]string{
		"one":                    "one",
		"it ends with:\nfull\n":  "it ends with: full",
		"it ends with:\na\nfull": "it ends with: … full",
	} {
		if got := Gist(message); got != want {
			t.Errorf("the gist of %q is %q, want %q", message, got, want)
		}
	}
}

func TestFindings(t *testing.T) {
	graph := &reconcile.Graph{Packages: []reconcile.Package{{Key: "b", File: "b.json"}, {Key: "provided"}}}
	begun := packages{{Package: "a", State: state.Versioned}}
	for name, c := range map[string]struct {
		status reconcile.Status
		want   []string
	}{
		"a warning is no trouble": {
			reconcile.Status{Outcome: reconcile.Applied, Packages: packages{{Package: "a", State: state.Installed}},
				Diagnostics: faults{{Severity: reconcile.SeverityWarning, Package: "a"}}},
			[]string{"a []"},
		},
		"a step fails, and the next waits": {
			reconcile.Status{Outcome: reconcile.Failed, Packages: begun, Steps: steps{update("a"), update("b")}, Diagnostics: faults{blame("a", "")}},
			[]string{"a [{failed it is so}]", "b [{queued update: changed}]"},
		},
		"a step that has begun is no failure while the pass runs": {
			reconcile.Status{Outcome: reconcile.Planned, Packages: begun, Steps: steps{update("a"), update("b")}},
			[]string{"a [{loading update: changed}]", "b [{queued update: changed}]"},
		},
		"a failed fetch blames nobody, and hides no unfinished step": {
			reconcile.Status{Outcome: reconcile.Failed, Packages: begun, Diagnostics: faults{blame("", "")}},
			[]string{"a [{failed its last step began and did not finish}]"},
		},
		"an error is found by package or by file": {
			reconcile.Status{Outcome: reconcile.Invalid, Diagnostics: faults{blame("a", ""), blame("", "b.json"), blame("", "reconcile.toml")},
				Packages: packages{{Package: "a", State: state.Created}, {Package: "c", State: state.Installed, Next: state.Created}}},
			[]string{"a [{invalid it is so}]", "b [{invalid it is so}]", "c [{queued it is new or changed in a commit that is invalid}]"},
		},
		"held, drifted and asked for at once": {
			reconcile.Status{Outcome: reconcile.Held, Steps: steps{update("a")}, Packages: packages{{Package: "a", Drifted: true, Resend: true}}},
			[]string{"a [{held update: changed} {drifted it was changed on the platform since it was loaded} " +
				"{resend the next pass that applies sends it to the loader}]"},
		},
		"a rename holds both keys": {
			reconcile.Status{Outcome: reconcile.Held, Steps: steps{{Action: reconcile.Update, Package: "b", RenamedFrom: "a", Reason: "renamed"}}},
			[]string{"a [{held rename to b}]", "b [{held update: renamed}]"},
		},
	} {
		var got []string
		for _, p := range Of(&c.status, graph) {
			got = append(got, fmt.Sprint(p.Package, " ", p.Findings))
		}
		if diff := cmp.Diff(c.want, got); diff != "" {
			t.Errorf("%s (-want +got):\n%s", name, diff)
		}
	}
}
