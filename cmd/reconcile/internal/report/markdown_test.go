package report

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/yuin/goldmark"
	"github.com/yuin/goldmark/extension"
	"github.com/yuin/goldmark/renderer/html"

	"github.com/reconcile/reconcile/reconcile"
)

// outsideCode renders a comment, and returns its HTML less the code blocks' content.
func outsideCode(t *testing.T, comment string) string {
	t.Helper()
	var page strings.Builder
	parser := goldmark.New(goldmark.WithExtensions(extension.GFM), goldmark.WithRendererOptions(html.WithUnsafe()))
	if err := parser.Convert([]byte(comment), &page); err != nil {
		t.Fatal(err)
	}
	return regexp.MustCompile(`<pre><code[^>]*>[^<]*</code></pre>`).ReplaceAllString(page.String(), "BLOCK")
}

func TestMarkdownKeepsTextAsText(t *testing.T) {
	want := outsideCode(t, formatted(t, Markdown, resultWith("plain")))
	if strings.Count(want, "BLOCK") != 5 || strings.Contains(want, "plain") {
		t.Fatalf("want five code blocks, with all of the text:\n%s", want)
	}
	for _, text := range slices.Concat(markup, []string{strings.Repeat("`", 100_000), strings.Repeat("é", 100_001)}) {
		comment := formatted(t, Markdown, resultWith(text))
		if got := outsideCode(t, comment); got != want || !utf8.ValidString(comment) {
			t.Errorf("%.40q changes the page:\n%s", text, got)
		}
	}
}

// bigResult has steps with a number of updated assets each, and then one removal.
func bigResult(errors, warnings, steps, assets int) *reconcile.Result {
	r := &reconcile.Result{Outcome: reconcile.Held}
	for i := range warnings + errors {
		d := reconcile.Diagnostic{Code: "Code", Severity: reconcile.SeverityWarning, Message: fmt.Sprint("doubt ", i, " ", strings.Repeat("語", 20))}
		if i >= warnings {
			d.Severity, d.Message = reconcile.SeverityError, fmt.Sprint("fault ", i-warnings, " ", strings.Repeat("`", i%9))
		}
		r.Diagnostics = append(r.Diagnostics, d)
	}
	changes := slices.Repeat([]reconcile.AssetChange{{Change: reconcile.AssetUpdated, Kind: "icons", Key: "icon"}}, assets)
	for i := range steps {
		r.Steps = append(r.Steps, reconcile.Step{Action: reconcile.Update, Package: fmt.Sprint("package", i), Reason: "changed", Assets: changes})
	}
	r.Steps = append(r.Steps, reconcile.Step{Action: reconcile.Remove, Package: "last"})
	return r
}

func TestMarkdownIsCutCleanly(t *testing.T) {
	for name, c := range map[string]struct {
		result *reconcile.Result
		kept   []string
		note   string
	}{
		"nothing":  {bigResult(1, 1, 100, 3), []string{"fault 0", "doubt 0", "package99"}, ""},
		"steps":    {bigResult(500, 1, 9000, 0), []string{"fault 499", "doubt 0", "last  REMOVED"}, `\d+ of 9001 steps\.`},
		"warnings": {bigResult(1, 9000, 100, 3), []string{"fault 0", "package99", "~ icons"}, `\d+ of 9000 warnings\.`},
		"assets":   {bigResult(0, 0, 20, 9000), []string{"package19", "8950 assets not shown"}, `the assets of some steps\.`},
		"errors":   {bigResult(9000, 2, 1, 0), []string{"fault 1000 "}, `\d+ of 9000 errors, 2 of 2 steps, 2 of 2 warnings\.`},
	} {
		t.Run(name, func(t *testing.T) {
			comment := formatted(t, Markdown, c.result)
			if len(comment) > 65_536-4096 {
				t.Errorf("%d bytes leave no room under the limit", len(comment))
			}
			for _, text := range c.kept {
				if !strings.Contains(comment, text) {
					t.Errorf("%q is not kept", text)
				}
			}
			page := outsideCode(t, comment)
			if strings.Count(page, "<details>") != strings.Count(page, "</details>") {
				t.Errorf("a fold is left open:\n%s", page)
			}
			noted := regexp.MustCompile(`Left out to fit a comment:</strong> ` + c.note + `.*--format json</code> lists everything.</p>\n$`).MatchString(page)
			if noted != (c.note != "") {
				t.Errorf("want the note %q at the end of:\n%s", c.note, page)
			}
		})
	}
}
