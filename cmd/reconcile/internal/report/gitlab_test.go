package report

import (
	"encoding/json"
	"slices"
	"testing"

	"github.com/reconcile/reconcile/reconcile"
)

func fingerprints(t *testing.T, r *reconcile.Result) (list []string) {
	t.Helper()
	var issues []gitlabIssue
	if err := json.Unmarshal([]byte(formatted(t, GitLab, r)), &issues); err != nil {
		t.Fatal(err)
	}
	for _, issue := range issues {
		list = append(list, issue.Fingerprint)
	}
	return list
}

func TestGitLabFingerprintsAreDistinctAndStable(t *testing.T) {
	d := reconcile.Diagnostic{Code: "Code", Severity: reconcile.SeverityError, Message: "the same", File: "a.json", Line: 3}
	elsewhere := d
	elsewhere.File = "b.json"
	r := &reconcile.Result{Diagnostics: []reconcile.Diagnostic{d, d, elsewhere}}
	before := fingerprints(t, r)
	if len(slices.Compact(slices.Sorted(slices.Values(before)))) != 3 {
		t.Errorf("want three that differ, got %q", before)
	}
	for i := range r.Diagnostics {
		r.Diagnostics[i].Line += 10
		r.Diagnostics[i].Hint = "approve another plan"
	}
	r.Diagnostics = slices.Insert(r.Diagnostics, 0, reconcile.Diagnostic{Code: "Other", Severity: reconcile.SeverityError})
	if after := fingerprints(t, r)[1:]; !slices.Equal(after, before) {
		t.Errorf("got %q, and before the lines moved %q", after, before)
	}
}
