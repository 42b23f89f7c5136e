// Package health says how each package stands, from the status of a data directory.
package health

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/reconcile/reconcile/reconcile"
	"github.com/reconcile/reconcile/state"
)

// A Condition is one way in which a package is not simply installed.
type Condition string

// The conditions, gravest first.
const (
	Failed  Condition = "failed"  // its step did not succeed
	Invalid Condition = "invalid" // the attempted commit has an error in it
	Held    Condition = "held"    // its step waits for approve or resume
	Drifted Condition = "drifted" // it was changed on the platform
	Loading Condition = "loading" // its step has begun in the pass that is running
	Queued  Condition = "queued"  // it waits its turn
	Resend  Condition = "resend"  // it is to be sent again
)

// A Finding is a condition with its cause, in one line.
type Finding struct {
	Condition Condition `json:"condition"`
	Why       string    `json:"why"`
}

// A Package is where one package stands.
type Package struct {
	// PackageStatus has only the key, if the data directory knows nothing of it.
	reconcile.PackageStatus
	// Findings are gravest first. A package that is well has none.
	Findings []Finding `json:"findings,omitempty"`
}

// Of returns, in order of key, each package that the status lists, has a step for,
// or blames. The graph, which may be nil, tells whose file an error is in.
func Of(status *reconcile.Status, graph *reconcile.Graph) []Package {
	cases := gather(status, graph)
	packages := make([]Package, 0, len(cases))
	for _, key := range slices.Sorted(maps.Keys(cases)) {
		c := cases[key]
		packages = append(packages, Package{c.PackageStatus, c.findings(status.Outcome)})
	}
	return packages
}

// evidence is all that a status says of one package.
type evidence struct {
	reconcile.PackageStatus
	// step describes its first step that is still to do, and fault its first error.
	step, fault string
}

func gather(status *reconcile.Status, graph *reconcile.Graph) map[string]*evidence {
	cases := make(map[string]*evidence, len(status.Packages))
	of := func(key string) *evidence {
		if cases[key] == nil {
			cases[key] = &evidence{PackageStatus: reconcile.PackageStatus{Package: key}}
		}
		return cases[key]
	}
	for _, p := range status.Packages {
		of(p.Package).PackageStatus = p
	}
	for _, s := range slices.Backward(status.Steps) {
		of(s.Package).step = string(s.Action) + ": " + s.Reason
		if s.RenamedFrom != "" {
			of(s.RenamedFrom).step = "rename to " + s.Package
		}
	}
	owners := ownersOfFiles(graph)
	for _, d := range slices.Backward(status.Diagnostics) {
		key := cmp.Or(d.Package, owners[d.File])
		if key != "" && d.Severity == reconcile.SeverityError {
			of(key).fault = Gist(d.Message)
		}
	}
	return cases
}

// Gist is a message in one line: its first and its last. A loader's failure names
// the step in the first, and the end of its output mostly gives the cause.
func Gist(message string) string {
	lines := strings.Split(strings.TrimSpace(message), "\n")
	if len(lines) > 2 {
		lines = []string{lines[0], "…", lines[len(lines)-1]}
	}
	return strings.Join(lines, " ")
}

func ownersOfFiles(graph *reconcile.Graph) map[string]string {
	if graph == nil {
		return nil
	}
	owners := make(map[string]string, len(graph.Packages))
	for _, p := range graph.Packages {
		if p.File != "" {
			owners[p.File] = p.Key
		}
	}
	return owners
}

func (e *evidence) findings(outcome reconcile.Outcome) (found []Finding) {
	note := func(applies bool, condition Condition, why string) {
		if applies {
			found = append(found, Finding{condition, why})
		}
	}
	blamed := e.fault != ""
	begun := e.State == state.Versioned
	running := outcome == reconcile.Planned
	blamedForFailure := blamed && outcome == reconcile.Failed
	invalid := blamed && outcome == reconcile.Invalid
	held := outcome == reconcile.Held && (e.step != "" || blamed)
	waits := !begun && !blamedForFailure && !invalid && !held
	inInvalidCommit := e.State == state.Created || e.Next == state.Created

	note(blamedForFailure, Failed, e.fault)
	note(!blamedForFailure && begun && !running, Failed, "its last step began and did not finish")
	note(invalid, Invalid, e.fault)
	note(held, Held, cmp.Or(e.step, e.fault))
	note(e.Drifted, Drifted, "it was changed on the platform since it was loaded")
	note(begun && running, Loading, cmp.Or(e.step, "the platform has yet to confirm its step"))
	note(waits && e.step != "", Queued, e.step)
	note(waits && inInvalidCommit, Queued, "it is new or changed in a commit that is invalid")
	note(e.Resend, Resend, "the next pass that applies sends it to the loader")
	return found
}
