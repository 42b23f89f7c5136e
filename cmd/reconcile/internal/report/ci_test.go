package report

import (
	"io"
	"strings"
	"testing"

	"github.com/reconcile/reconcile/reconcile"
)

// markup is text that means something to a format, or to what displays it.
var markup = []string{
	"@octocat #12 :smile: https://example.com [x](https://example.com) ![x](x.png) {0}",
	"</details><img src=x><!--", "a | b\n---|---\n", "```", "x\n```\n# out", "\n   ````````\n", "~~~\n",
	"\n::error::made up", "\r::add-mask::x", "  ::endgroup::", "##[error]made up", "\u2028::stop-commands::x", "\x1b[2J\xff", "%0A::warning::x",
}

// resultWith has text wherever a result carries text from outside.
func resultWith(text string) *reconcile.Result {
	asset := reconcile.AssetChange{Change: reconcile.AssetDeleted, Kind: text, Key: text, RenamedTo: text,
		Properties: []reconcile.PropertyChange{{Path: text, From: text, To: text}}}
	fault := reconcile.Diagnostic{Code: "RemovalHeld", Severity: reconcile.SeverityError, Message: text, Hint: text, Package: text,
		File: text, Line: 1, Column: 1, Excerpt: &reconcile.Excerpt{Before: text, Token: text, After: text}}
	doubt := fault
	doubt.Severity = reconcile.SeverityWarning
	return &reconcile.Result{Outcome: reconcile.Held,
		Steps:       []reconcile.Step{{Action: reconcile.Remove, Package: text, Reason: text, Assets: []reconcile.AssetChange{asset}}},
		Waiting:     []reconcile.Waiting{{Package: text, For: []string{text}}},
		Diagnostics: []reconcile.Diagnostic{doubt, fault},
	}
}

func formatted(t *testing.T, format func(io.Writer, *Report) error, r *reconcile.Result) string {
	t.Helper()
	var b strings.Builder
	if err := format(&b, Of(r)); err != nil {
		t.Fatal(err)
	}
	return b.String()
}
