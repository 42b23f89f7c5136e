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
	//go:embed web/diagram.css
	diagramCSS string

	//go:embed web/graph.js
	graphJS string
	//go:embed web/layout.js
	layoutJS string
	//go:embed web/shapes.js
	shapesJS string
	//go:embed web/diagram.js
	diagramJS string
	//go:embed web/details.js
	detailsJS string
	//go:embed web/search.js
	searchJS string
	//go:embed web/main.js
	mainJS string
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

// filePolicy is the part of the policy that a meta tag can carry. The one
// image is an empty icon, which keeps the browser from asking for another.
var filePolicy = sync.OnceValue(func() string {
	return "default-src 'none'; script-src " + hashSource(script()) + "; style-src " + hashSource(styles()) +
		"; img-src data:; base-uri 'none'; form-action 'none'; require-trusted-types-for 'script'"
})

func hashSource(text string) string {
	sum := sha256.Sum256([]byte(text))
	return "'sha256-" + base64.StdEncoding.EncodeToString(sum[:]) + "'"
}

// script is one module: each file may use what an earlier one declares.
func script() string {
	return graphJS + layoutJS + shapesJS + diagramJS + detailsJS + searchJS + mainJS
}

func styles() string { return pageCSS + diagramCSS }

var pageTemplate = sync.OnceValue(func() *template.Template {
	return template.Must(template.New("page").Funcs(template.FuncMap{
		"policy": filePolicy,
		"script": func() template.JS { return template.JS(script()) },
		"styles": func() template.CSS { return template.CSS(styles()) },
		"clean":  report.Clean,
		"lines":  func(text string) string { return strings.Join(report.CleanLines(text), "\n") },
		"short":  report.ShortCommit,
		"minus":  func(a, b int) int { return a - b },
	}).Parse(pageHTML))
})
