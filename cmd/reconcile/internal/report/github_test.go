package report

import (
	"strings"
	"testing"

	"github.com/reconcile/reconcile/reconcile"
)

func TestGitHubEscapes(t *testing.T) {
	got := formatted(t, GitHub, &reconcile.Result{Outcome: reconcile.Invalid, Diagnostics: []reconcile.Diagnostic{
		{Code: "LinkSkipped", Severity: reconcile.SeverityWarning, Message: "a link", File: "link"},
		{Code: "InvalidJSON", Severity: reconcile.SeverityError, Message: "100%\nsure: yes, no", Hint: "fix it",
			File: "a,b::c%.json", Line: 2, Column: 3, Excerpt: &reconcile.Excerpt{Token: `"é"`}},
		{Code: "NoPackages", Severity: reconcile.SeverityError, Message: "none"},
	}})
	const want = `::error file=a%2Cb%3A%3Ac%25.json,line=2,col=3,endColumn=5,title=InvalidJSON::100%25%0Asure: yes, no%0Afix it%0Aa,b::c%25.json:2:3
::error title=NoPackages::none
::warning file=link,title=LinkSkipped::a link%0Alink
Invalid: 2 errors. Nothing was changed. 1 warning.
`
	if got != want {
		t.Errorf("got:\n%s\nwant:\n%s", got, want)
	}
}

func TestGitHubHasOneCommandPerDiagnostic(t *testing.T) {
	for _, text := range markup {
		lines := strings.FieldsFunc(formatted(t, GitHub, resultWith(text)), func(r rune) bool { return r == '\n' || r == '\r' })
		if !strings.HasPrefix(lines[0], "::error file=") || !strings.HasPrefix(lines[1], "::warning file=") {
			t.Errorf("%q: the output starts with %q", text, lines[:2])
		}
		for _, line := range lines[2:] {
			if strings.HasPrefix(strings.TrimSpace(line), "::") || strings.Contains(line, "##[") {
				t.Errorf("%q: the runner would obey %q", text, line)
			}
		}
	}
}
