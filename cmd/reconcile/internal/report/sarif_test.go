package report

import (
	"encoding/json"
	"io"
	"net/url"
	"os"
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"

	"github.com/reconcile/reconcile/reconcile"
)

func writeSARIF(w io.Writer, r *Report) error { return SARIF(w, r, "v1.0.0") }

func sarifOf(t *testing.T, r *reconcile.Result) sarifRun {
	t.Helper()
	var log sarifLog
	if err := json.Unmarshal([]byte(formatted(t, writeSARIF, r)), &log); err != nil {
		t.Fatal(err)
	}
	return log.Runs[0]
}

func TestSARIFPathsAreRelativeURIs(t *testing.T) {
	for _, file := range []string{"a/b.json", "c:d/e f.json", "100%/#1?.json", "語/[x]\\.json", "a\n\xff.json"} {
		uri := sarifOf(t, resultWith(file)).Results[0].Locations[0].Physical.Artifact.URI
		u, err := url.Parse(uri)
		if err != nil || u.Scheme != "" || u.Path != file || strings.ContainsAny(uri, ` []\語`) {
			t.Errorf("%q is written as %q (%v)", file, uri, err)
		}
	}
}

func TestSARIFMessagesHaveNoLinkOrPlaceholder(t *testing.T) {
	r := resultWith("")
	r.Diagnostics[1].Message = `\[a](b) {0}`
	if got, want := sarifOf(t, r).Results[0].Message.Text, `\\\[a\](b) {{0}}`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestSARIFPlacesAFailureAtTheRoot(t *testing.T) {
	run := sarifOf(t, reconcile.Failure("", io.ErrUnexpectedEOF))
	at := run.Results[0].Locations[0].Physical
	if run.Invocations[0].ExecutionSuccessful || at.Artifact.URI != "." || at.Region.StartLine != 1 || len(run.Results[0].Fingerprints) != 1 {
		t.Errorf("got %+v", run)
	}
}

func TestSARIFKeepsErrorsWithinTheLimit(t *testing.T) {
	r := bigResult(1, mostResults, 0, 0)
	r.Diagnostics[mostResults].Code = "Last"
	run := sarifOf(t, r)
	if notes := run.Invocations[0].Notifications; len(run.Results) != mostResults || run.Results[0].RuleID != "Last" || len(notes) != 2 {
		t.Fatalf("%d results, the first %+v, and the notes %+v", len(run.Results), run.Results[0], notes)
	}
	for _, result := range run.Results {
		if rule := run.Tool.Driver.Rules[result.RuleIndex]; rule.ID != result.RuleID {
			t.Fatalf("%s points at the rule %s", result.RuleID, rule.ID)
		}
	}
}

func TestSARIFRuleTitles(t *testing.T) {
	for code, want := range map[string]string{"InvalidJSON": "Invalid JSON", "NoLongerAPackage": "No longer a package", "Suspended": "Suspended"} {
		if got := sentence(code); got != want {
			t.Errorf("%s: got %q, want %q", code, got, want)
		}
	}
}

func TestSARIFMeetsTheOfficialSchema(t *testing.T) {
	file := os.Getenv("SARIF_SCHEMA")
	if file == "" {
		t.Skip("set SARIF_SCHEMA to a copy of OASIS's sarif-schema-2.1.0.json")
	}
	compiler := jsonschema.NewCompiler()
	compiler.AssertFormat()
	schema, err := compiler.Compile(file)
	if err != nil {
		t.Fatal(err)
	}
	results := []*reconcile.Result{{Outcome: reconcile.Unchanged}, reconcile.Failure("", io.EOF)}
	for _, text := range markup {
		results = append(results, resultWith(text))
	}
	for _, r := range results {
		log, err := jsonschema.UnmarshalJSON(strings.NewReader(formatted(t, writeSARIF, r)))
		if err == nil {
			err = schema.Validate(log)
		}
		if err != nil {
			t.Error(err)
		}
	}
}
