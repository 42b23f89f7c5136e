package diagram

import (
	"fmt"
	"html"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/reconcile/reconcile/reconcile"
)

func pageOf(t *testing.T, c Content) string {
	t.Helper()
	var b strings.Builder
	if err := Page(&b, c); err != nil {
		t.Fatal(err)
	}
	return b.String()
}

// wordsOf is the text of a page that can be read without its script.
func wordsOf(t *testing.T, c Content) string {
	t.Helper()
	markup := regexp.MustCompile(`(?s)<script.*?</script>|<style>.*?</style>|<[^>]*>`)
	return strings.Join(strings.Fields(html.UnescapeString(markup.ReplaceAllString(pageOf(t, c), " "))), " ")
}

func fault(code string) []reconcile.Diagnostic {
	return []reconcile.Diagnostic{{Code: code, Severity: reconcile.SeverityError, Message: "it is so", File: "a.json", Line: 3, Column: 7, Hint: "mend it"}}
}

func TestStatusInWords(t *testing.T) {
	removal := reconcile.Step{Action: reconcile.Remove, Package: "old", Reason: "gone"}
	deletion := reconcile.Step{Action: reconcile.Update, Package: "base", Assets: append(
		slices.Repeat([]reconcile.AssetChange{{Change: reconcile.AssetAdded}}, mostAssets),
		reconcile.AssetChange{Change: reconcile.AssetDeleted, Kind: "pages", Key: "home"})}
	installs := slices.Repeat([]reconcile.Step{{Action: reconcile.Install, Package: "new"}}, mostSteps)
	warnings := slices.Repeat([]reconcile.Diagnostic{{Severity: reconcile.SeverityWarning}}, mostDiagnostics)

	for name, c := range map[string]struct {
		status     reconcile.Status
		has, lacks []string
	}{
		"before the first pass": {
			has:   []string{"Last pass none yet", "No commit has been read yet", "No pass has been recorded"},
			lacks: []string{"not applied", "suspended", "Diagnostics", "Still to do"},
		},
		"applied": {
			status: reconcile.Status{Outcome: reconcile.Applied, AppliedCommit: "aaaaaaaaaaaa", AttemptedCommit: "aaaaaaaaaaaa",
				Packages: []reconcile.PackageStatus{{InstalledRevision: 1}, {}}},
			has:   []string{"Applied commit aaaaaaaaaa Attempted commit aaaaaaaaaa Installed packages 1"},
			lacks: []string{"not applied"},
		},
		"invalid": {
			status: reconcile.Status{Outcome: reconcile.Invalid, AppliedCommit: "aaa", AttemptedCommit: "bbb", Diagnostics: fault("InvalidJSON")},
			has:    []string{"Applied commit aaa Attempted commit bbb not applied", "nothing was changed", "error[InvalidJSON] it is so a.json:3:7 mend it"},
		},
		"held by a guard": {
			status: reconcile.Status{Outcome: reconcile.Held, Diagnostics: fault("RemovalHeld"), Steps: []reconcile.Step{installs[0], removal}},
			has:    []string{"reconcile approve", "Held plan 2 steps, 1 removing or deleting something install new remove old gone"},
			lacks:  []string{"reconcile resume"},
		},
		"suspended": {
			status: reconcile.Status{Outcome: reconcile.Held, Suspended: true, Diagnostics: fault("Suspended")},
			has:    []string{"reconcile resume"},
			lacks:  []string{"reconcile approve"},
		},
		"long lists keep what matters": {
			status: reconcile.Status{Outcome: reconcile.Held, Diagnostics: slices.Concat(warnings, fault("ProtectedPackage")),
				Steps: slices.Concat(installs, []reconcile.Step{deletion, removal})},
			has: []string{"error[ProtectedPackage]", "and 1 more;", "listed first update base delete pages home", "remove old", "and 2 more;"},
		},
	} {
		words := wordsOf(t, Content{Status: &c.status})
		for _, text := range c.has {
			if !strings.Contains(words, text) {
				t.Errorf("%s: no %q in: %s", name, text, words)
			}
		}
		for _, text := range c.lacks {
			if strings.Contains(words, text) {
				t.Errorf("%s: %q in: %s", name, text, words)
			}
		}
	}
}

func TestHistoryInWords(t *testing.T) {
	at := time.Date(2030, 1, 2, 4, 4, 5, 0, time.FixedZone("", 3600))
	_, got, _ := strings.Cut(wordsOf(t, Content{Status: &reconcile.Status{}, History: []reconcile.Event{
		{Time: at, Commit: "bbb", Outcome: reconcile.Invalid, Diagnostics: fault("InvalidJSON")},
		{Time: at, Commit: "aaa", Outcome: reconcile.Failed, StepCount: 3, Completed: 2, Steps: []reconcile.Step{{Action: reconcile.Install, Package: "a"}}},
	}}), "yet. History ")
	same(t, "history", got, "2030-01-02 03:04:05 UTC bbb invalid InvalidJSON it is so "+
		"2030-01-02 03:04:05 UTC aaa failed 2 of 3 steps done install a and 2 more")
}

// The browser tests show that the hashes are right.
func TestPolicy(t *testing.T) {
	policy := ContentSecurityPolicy()
	same(t, "policy", regexp.MustCompile(`'sha256-[^']+'`).ReplaceAllString(policy, "HASH"),
		"default-src 'none'; script-src HASH; style-src HASH; img-src data:; base-uri 'none'; form-action 'none'; "+
			"require-trusted-types-for 'script'; frame-ancestors 'none'")
	meta := fmt.Sprintf(`<meta http-equiv="Content-Security-Policy" content="%s">`, strings.TrimSuffix(policy, "; frame-ancestors 'none'"))
	if !strings.Contains(html.UnescapeString(pageOf(t, Content{})), meta) {
		t.Errorf("the page lacks %s", meta)
	}
}
