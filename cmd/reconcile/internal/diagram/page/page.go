// Package page draws a dependency graph for a browser: as a file that stands
// alone, or as the daemon's page, with the status and the history around it.
//
// The templates under web write all that can be read without a script. The
// script draws the diagram and the table, and keeps the daemon's page up to date.
// Keys, names and messages come from outside, and stay text in both.
package page

import (
	"bufio"
	"fmt"
	"html/template"
	"io"
	"strings"
	"sync"
	"time"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/diagram/health"
	"github.com/reconcile/reconcile/cmd/reconcile/internal/report"
	"github.com/reconcile/reconcile/reconcile"
	"github.com/reconcile/reconcile/reconcile/shell"
)

// Content is what a page shows.
type Content struct {
	// Graph is nil if no commit has been read yet.
	Graph *reconcile.Graph
	// Focus is the package that starts selected, if Graph is only the part around it.
	Focus string

	// Status is nil for a file. The fields below are shown only with it.
	Status *reconcile.Status
	// History is newest first. [MostEntries] of it are shown.
	History []reconcile.Entry
	// NextRetry is when a failed pass is tried again, if that is known.
	NextRetry time.Time
	// DirFlags let a suggested command find the data directory. See [shell.Command].
	DirFlags string
}

// Write writes a read-only HTML page. With no status it makes no request, and with
// one it asks only for its own address. Equal content gives equal bytes. Write may
// be called concurrently.
func Write(w io.Writer, c Content) error {
	b := bufio.NewWriter(w)
	if err := templates().ExecuteTemplate(b, "page.html", newView(c)); err != nil {
		return fmt.Errorf("cannot write the page: %w", err)
	}
	return b.Flush()
}

var templates = sync.OnceValue(func() *template.Template {
	return template.Must(template.New("").Funcs(template.FuncMap{
		"script":  func() template.JS { return template.JS(script()) },
		"styles":  func() template.CSS { return template.CSS(styles()) },
		"command": shell.Command,
		"clean":   report.Clean,
		"lines":   func(text string) string { return strings.Join(report.CleanLines(text), "\n") },
		"gist":    health.Gist,
		"short":   report.ShortCommit,
		"count":   count,
		"outcome": outcomeWord,
	}).ParseFS(web, "web/*.html"))
})

func count(n int, one, many string) string {
	if n == 1 {
		return "1 " + one
	}
	return fmt.Sprint(n, " ", many)
}

// outcomeWord is what the page calls an outcome. In a status, "planned" means
// that the loader is at work.
func outcomeWord(o reconcile.Outcome) string {
	switch o {
	case "":
		return "starting"
	case reconcile.Planned:
		return "applying"
	default:
		return string(o)
	}
}
