package page

import (
	"errors"
	"html"
	"io"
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
	if err := Write(&b, c); err != nil {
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

func same(t *testing.T, what, got, want string) {
	t.Helper()
	if got != want {
		t.Errorf("%s:\n got: %s\nwant: %s", what, got, want)
	}
}

// inOrder checks that words has each text, one after the other.
func inOrder(t *testing.T, words string, texts ...string) {
	t.Helper()
	rest := words
	for _, text := range texts {
		_, after, found := strings.Cut(rest, text)
		if !found {
			t.Errorf("%q is missing or out of order in: %.3000s", text, words)
			return
		}
		rest = after
	}
}

func TestStatusInWords(t *testing.T) {
	for name, c := range map[string]struct {
		status     reconcile.Status
		has, lacks []string
	}{
		"before the first pass": {
			has:   []string{"Last pass none yet", "No commit has been read yet", "No pass has been recorded"},
			lacks: []string{"not applied", "suspended", "Diagnostics", "Still to do", "repo"},
		},
		"applied": {
			status: reconcile.Status{Outcome: reconcile.Applied, AppliedCommit: "aaaaaaaaaaaa", AttemptedCommit: "aaaaaaaaaaaa", AppliedSubject: "Add terms",
				Target: reconcile.Target{Env: "prod", Repo: "repo.git", Ref: "main"}, Packages: []reconcile.PackageStatus{{InstalledRevision: 1}, {}}},
			has:   []string{"applied · prod", "env prod repo repo.git ref main path the root", "Installed packages 1 Applied commit aaaaaaaaaa Add terms"},
			lacks: []string{"not applied", "owed", "sent again", "changed on the platform"},
		},
		"invalid": {
			status: reconcile.Status{Outcome: reconcile.Invalid, AppliedCommit: "aaa", AttemptedCommit: "bbb", AttemptedSubject: "Tidy", Diagnostics: fault("InvalidJSON")},
			has:    []string{"nothing was changed it is so a.json:3:7", "Applied commit aaa", "not applied bbb Tidy", "error[InvalidJSON] it is so a.json:3:7 mend it"},
		},
		"held by a guard": {
			status: reconcile.Status{Outcome: reconcile.Held, Plan: "abc", Approve: "reconcile approve abc --dir /data", Diagnostics: fault("UndeclaredLoss")},
			has:    []string{"A guard holds the plan it is so", "reconcile approve abc --dir /data", "Last pass held"},
			lacks:  []string{"reconcile resume"},
		},
		"approved": {
			status: reconcile.Status{Outcome: reconcile.Held, Plan: "abc", Diagnostics: fault("UndeclaredLoss")},
			has:    []string{"The plan is approved"},
			lacks:  []string{"reconcile approve", "The pass is held"},
		},
		"held by the checkout": {
			status: reconcile.Status{Outcome: reconcile.Held, Diagnostics: fault("CheckoutBusy")},
			has:    []string{"The pass is held it is so"},
			lacks:  []string{"reconcile approve"},
		},
		"suspended": {
			status: reconcile.Status{Outcome: reconcile.Held, Suspended: true, Diagnostics: fault("Suspended")},
			has:    []string{"reconcile resume"},
			lacks:  []string{"reconcile approve", "The pass is held"},
		},
		"the loader at work owes nothing yet": {
			status: reconcile.Status{Outcome: reconcile.Planned, FinishOwed: true, Steps: []reconcile.Step{{}}},
			has:    []string{"The loader is at work 1 step is still to do", "Last pass applying"},
			lacks:  []string{"owed"},
		},
		"the platform": {
			status: reconcile.Status{Outcome: reconcile.Failed, FinishOwed: true, Diagnostics: fault("LoaderFailed"),
				Packages: []reconcile.PackageStatus{{Package: "a", Drifted: true}, {Package: "b", Resend: true}, {Package: "c", Resend: true}}},
			has: []string{"failed it is so", "1 package was changed on the platform a Commit", "finish is owed", "2 packages are to be sent again b , c"},
		},
		"warnings do not crowd out an error": {
			status: reconcile.Status{Diagnostics: append(slices.Repeat([]reconcile.Diagnostic{{Severity: reconcile.SeverityWarning}}, mostDiagnostics+1), fault("Last")...)},
			has:    []string{"error[Last]", "Warnings 101", "and 1 more;"},
		},
	} {
		t.Run(name, func(t *testing.T) {
			words := wordsOf(t, Content{Status: &c.status})
			inOrder(t, words, c.has...)
			for _, text := range c.lacks {
				if strings.Contains(words, text) {
					t.Errorf("%q in: %s", text, words)
				}
			}
		})
	}
}

func TestPlanInWords(t *testing.T) {
	update := reconcile.Step{Action: reconcile.Update, Package: "base", Reason: "changed",
		Assets: []reconcile.AssetChange{
			{Change: reconcile.AssetUpdated, Kind: "pages", Key: "home", Properties: []reconcile.PropertyChange{{Path: "name", From: `"Old"`, To: `"New"`}}},
			{Change: reconcile.AssetDeleted, Kind: "schemas", Key: "Car", MovedTo: "fleet"},
			{Change: reconcile.AssetDeleted, Kind: "objectTypes", Key: "term"},
		},
		Dependencies: []reconcile.NameChange{{Change: reconcile.AssetAdded, Name: "core"}},
		Files:        []reconcile.NameChange{{Change: reconcile.AssetUpdated, Name: "a.cs"}}}
	status := &reconcile.Status{Outcome: reconcile.Held, Plan: "abc", Diagnostics: fault("UndeclaredLoss"),
		Steps:  []reconcile.Step{{Action: reconcile.Install, Package: "new"}, update},
		Losses: []reconcile.Loss{{Name: "base#old", What: "drops it", Declared: true}, {Name: "base#term", What: "deletes it"}}}
	inOrder(t, wordsOf(t, Content{Status: status}),
		"Losses of stored data 2 base#term the plan deletes it base#old the plan drops it (named under discard)",
		"error[UndeclaredLoss]",
		"Held plan abc , 2 steps, 1 removing or deleting something 1 install new 2 update base changed 5 changes",
		`delete objectTypes term update pages home name "Old" "New" move schemas Car to fleet add dependency core update file a.cs`)
}

func TestALongPlanKeepsWhatItLoses(t *testing.T) {
	changed := reconcile.AssetChange{Change: reconcile.AssetUpdated, Properties: make([]reconcile.PropertyChange, 50)}
	harmless := reconcile.Step{Action: reconcile.Update, Package: "other", Assets: slices.Repeat([]reconcile.AssetChange{changed}, 50)}
	deletion := reconcile.Step{Action: reconcile.Update, Package: "base",
		Assets: append(slices.Clone(harmless.Assets), reconcile.AssetChange{Change: reconcile.AssetDeleted, Kind: "pages", Key: "home"})}
	steps := append(slices.Repeat([]reconcile.Step{harmless}, 10_000), deletion, reconcile.Step{Action: reconcile.Remove, Package: "old"})
	content := Content{Status: &reconcile.Status{Steps: steps}}

	inOrder(t, wordsOf(t, content), "10002 steps, 2 removing", "10001 update base 51 changes delete pages home", "10002 remove old", "and 9802 more;")
	if size := len(pageOf(t, content)); size > 1<<20 {
		t.Errorf("the page has %d bytes", size)
	}
}

func TestHistoryInWords(t *testing.T) {
	at := time.Date(2030, 1, 2, 4, 4, 5, 0, time.FixedZone("", 3600))
	act := func(action string, keys ...string) reconcile.Entry {
		return reconcile.Entry{Act: &reconcile.Act{Time: at, Action: action, By: "root", Plan: "abc", Packages: keys}}
	}
	steps := []reconcile.Step{{Action: reconcile.Adopt, Package: "a"}, {Action: reconcile.Remove, Package: "b"}}
	history := []reconcile.Entry{
		act("approve", "a"), act("adopt", "a", "b"), act("resend", "b"), act("suspend"), act("resume"),
		{Event: &reconcile.Event{Time: at, Commit: "bbb", Outcome: reconcile.Invalid, Diagnostics: fault("InvalidJSON")}},
		{Event: &reconcile.Event{Time: at, Commit: "aaa", Subject: "Drop b", Author: "Test", Outcome: reconcile.Failed, Finished: true,
			StepCount: 4, Completed: 1, Steps: steps, Losses: []reconcile.Loss{{Name: "b", What: "removes b"}}}},
	}
	history = append(history, slices.Repeat(history[:1], MostEntries)...)
	inOrder(t, wordsOf(t, Content{Status: &reconcile.Status{}, History: history}),
		"2030-01-02 03:04:05 UTC root approved plan abc a", "root adopted 2 packages a , b", "root asked to send 1 package again b",
		"root suspended applying", "root resumed applying", "invalid bbb InvalidJSON it is so",
		"failed aaa Drop b by Test 1 of 4 steps done 1 loss in its plan b the plan removes b 1 adopt a 2 remove b not done and 2 more steps The loader's finish succeeded.",
		"has what came earlier")
}

// The browser tests show that the hashes are right.
func TestPolicy(t *testing.T) {
	const file = "default-src 'none'; script-src HASH; style-src HASH; img-src data:; base-uri 'none'; form-action 'none'; require-trusted-types-for 'script'"
	hashes, meta := regexp.MustCompile(`'sha256-[^']+'`), regexp.MustCompile(`"Content-Security-Policy" content="([^"]*)"`)
	policyOf := func(c Content) string {
		return hashes.ReplaceAllString(html.UnescapeString(meta.FindStringSubmatch(pageOf(t, c))[1]), "HASH")
	}
	same(t, "in a file", policyOf(Content{}), file)
	same(t, "in the daemon's page", policyOf(Content{Status: &reconcile.Status{}}), file+"; connect-src 'self'")
	same(t, "in the header", hashes.ReplaceAllString(ContentSecurityPolicy(), "HASH"), file+"; connect-src 'self'; frame-ancestors 'none'")
}

func TestWriteErrorIsReturned(t *testing.T) {
	reader, writer := io.Pipe()
	reader.Close()
	if err := Write(writer, Content{}); !errors.Is(err, io.ErrClosedPipe) {
		t.Errorf("got %v from a closed pipe", err)
	}
}
