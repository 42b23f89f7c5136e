package diagram

import (
	"bufio"
	"crypto/sha256"
	_ "embed"
	"encoding/base64"
	"fmt"
	"html/template"
	"io"
	"strings"
	"sync"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/report"
	"github.com/reconcile/reconcile/reconcile"
)

var (
	//go:embed web/page.html
	pageHTML string
	//go:embed web/page.css
	pageCSS string
	//go:embed web/page.js
	pageJS string
)

// Content is what a page shows.
type Content struct {
	// Graph is nil if no commit has been read yet.
	Graph *reconcile.Graph
	// Focus is set if Graph comes from [Around]. That package starts selected.
	Focus string
	// Status is nil for the diagram alone. History, newest first, is shown with it.
	Status  *reconcile.Status
	History []reconcile.Event
}

// Page writes a read-only HTML page that makes no request of its own. It may be
// called concurrently.
func Page(w io.Writer, c Content) error {
	b := bufio.NewWriter(w)
	if err := pageTemplate().Execute(b, newView(c)); err != nil {
		return fmt.Errorf("cannot write the page: %w", err)
	}
	return b.Flush()
}

// ContentSecurityPolicy returns the header value to serve a [Page] with. It
// allows the page's own script and styles, and nothing else.
func ContentSecurityPolicy() string { return filePolicy() + "; frame-ancestors 'none'" }

// filePolicy is the part of the policy that a meta tag can carry.
var filePolicy = sync.OnceValue(func() string {
	return "default-src 'none'; script-src " + hashSource(script()) + "; style-src " + hashSource(pageCSS) +
		"; base-uri 'none'; form-action 'none'; require-trusted-types-for 'script'"
})

func hashSource(text string) string {
	sum := sha256.Sum256([]byte(text))
	return "'sha256-" + base64.StdEncoding.EncodeToString(sum[:]) + "'"
}

func script() string { return pageJS }

var pageTemplate = sync.OnceValue(func() *template.Template {
	return template.Must(template.New("page").Funcs(template.FuncMap{
		"policy": filePolicy,
		"script": func() template.JS { return template.JS(script()) },
		"styles": func() template.CSS { return template.CSS(pageCSS) },
		"clean":  report.Clean,
		"lines":  func(text string) string { return strings.Join(report.CleanLines(text), "\n") },
		"short":  report.ShortCommit,
		"minus":  func(a, b int) int { return a - b },
	}).Parse(pageHTML))
})

// A view is Content with its long lists cut to what a person would read.
type view struct {
	Content
	Diagnostics excerpt[reconcile.Diagnostic]
	Steps       excerpt[stepView]
	Events      excerpt[reconcile.Event]
	Installed   int
	// Guarded is set if a guard holds the plan. Suspension alone also gives Held.
	Guarded bool
}

type stepView struct {
	reconcile.Step
	Changes excerpt[reconcile.AssetChange]
}

// An excerpt is the start of a list.
type excerpt[T any] struct {
	Shown []T
	Total int
}

func first[T any](limit int, list []T) excerpt[T] {
	return excerpt[T]{list[:min(limit, len(list))], len(list)}
}

// More is how many entries are not shown.
func (e excerpt[T]) More() int { return e.Total - len(e.Shown) }

func newView(c Content) view {
	const mostDiagnostics, mostSteps, mostAssets, mostEvents = 100, 200, 20, 50
	v := view{Content: c, Events: first(mostEvents, c.History)}
	if c.Status == nil {
		return v
	}
	// What stops the pass comes first, so that no cut can hide it.
	errs, warnings := split(c.Status.Diagnostics, func(d reconcile.Diagnostic) bool { return d.Severity == reconcile.SeverityError })
	v.Diagnostics = first(mostDiagnostics, append(errs, warnings...))
	v.Guarded = c.Status.Outcome == reconcile.Held && len(errs) > 0
	steps := make([]stepView, len(c.Status.Steps))
	for i, s := range c.Status.Steps {
		lost, kept := split(s.Assets, func(a reconcile.AssetChange) bool {
			return a.Change == reconcile.AssetDeleted || a.Change == reconcile.AssetReplaced
		})
		steps[i] = stepView{s, first(mostAssets, append(lost, kept...))}
	}
	v.Steps = first(mostSteps, steps)
	for _, p := range c.Status.Packages {
		if p.InstalledRevision > 0 {
			v.Installed++
		}
	}
	return v
}

// split copies the entries that match, and the rest, into new slices.
func split[T any](list []T, match func(T) bool) (yes, no []T) {
	for _, entry := range list {
		if match(entry) {
			yes = append(yes, entry)
		} else {
			no = append(no, entry)
		}
	}
	return yes, no
}
