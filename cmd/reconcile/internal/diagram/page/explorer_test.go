package page

import (
	"fmt"
	"strings"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/diagram/graphtest"
	"github.com/reconcile/reconcile/reconcile"
	"github.com/reconcile/reconcile/state"
)

const (
	canvas = `document.getElementById("canvas")`
	fits   = canvas + ".scrollHeight <= " + canvas + ".clientHeight && " + canvas + ".scrollWidth <= " + canvas + ".clientWidth"
	rows   = "#rows a span"
)

// statusOf has every package of g installed, and a step still to do for each key.
func statusOf(g *reconcile.Graph, outcome reconcile.Outcome, keys ...string) *reconcile.Status {
	s := &reconcile.Status{Outcome: outcome}
	for _, p := range g.Packages {
		s.Packages = append(s.Packages, reconcile.PackageStatus{Package: p.Key, State: state.Installed, InstalledRevision: 1})
	}
	for _, key := range keys {
		s.Steps = append(s.Steps, reconcile.Step{Action: reconcile.Update, Package: key, Reason: "changed", Files: []reconcile.NameChange{{Name: "a.cs"}}})
	}
	return s
}

func blame(s *reconcile.Status, key string) *reconcile.Status {
	s.Diagnostics = append(s.Diagnostics, reconcile.Diagnostic{Severity: reconcile.SeverityError, Package: key, Message: "it is so"})
	return s
}

// troubled has a well, b drifted and to be sent again, c failed, and d and gone waiting their turn.
func troubled() Content {
	g := graphtest.Parse("b: a", "c: b", "d: c")
	status := blame(statusOf(g, reconcile.Failed, "c", "d", "gone"), "c")
	status.Packages[1].Drifted, status.Packages[1].Resend = true, true
	return Content{Graph: g, Status: status}
}

// Health shows in words and in form, not only in colour.
func testHealth(b *tab) {
	b.serve(troubled(), "#package=c")
	b.await(all(".node")+".map(e => e.ariaLabel).sort().join('|')",
		"a|b, drifted, to be sent again|c, failed|d, waiting its turn|gone, waiting its turn, absent")
	b.await(texts(node("c")+" .caption"), "failed")
	b.await(all(node("b")+" .sign")+".length", "2")
	b.await(wholeTexts("#details .findings li > *"), "failed,it is so")
	b.await(wholeTexts("#health-legend li"), "failed,invalid,held,drifted,loading,waiting its turn,to be sent again")
	b.await("new Set("+all("#health-legend .sign")+".map(e => e.innerHTML)).size", "7")
}

func testTable(b *tab) {
	b.serve(troubled(), "")
	b.await(texts(rows), "c,b,d,gone,a")
	b.click("#only-queued")
	b.await(texts(rows), "d,gone")
	b.click("#filter")
	b.press("GON turn")
	b.await(texts(rows), "gone")
	b.await(texts("#matched"), "1 of 5 packages")
	b.click("#rows a")
	b.await(texts(selected), "gone")
	b.await(texts(`#rows [aria-current="true"] a span`), "gone")

	b.click("#only-queued")
	b.eval(one("#filter") + ".select()")
	b.press("/") // as in a file's path, and no shortcut here
	b.await(texts("#matched"), "0 of 5 packages")
	b.press(kb.Escape)
	b.await(texts("#matched"), "5 of 5 packages")
	b.await(texts(selected), "gone")
}

func testLongTable(b *tab) {
	g := graphtest.Chain(9999)
	b.serve(Content{Graph: g, Status: blame(statusOf(g, reconcile.Failed, "p7000"), "p7000")}, "")
	b.await(texts(selected), "p7000") // The trouble, and not what is needed most.
	b.await(texts(rows)+".slice(0, 2)", "p7000,p0")
	b.await(all(rows)+".length", "100")
	b.click("#more-rows")
	b.await(all(rows)+".length", "200")
	b.click("#filter")
	b.press("p9999")
	b.await(texts(rows), "p9999")
}

func testZoom(b *tab) {
	b.serve(Content{Graph: graphtest.Chain(30)}, "#package=p0")
	b.await(fits, "false")
	b.do(chromedp.DragAndDropXY(500, 600, 500, 300))
	b.await(canvas+".scrollTop > 0", "true")
	b.await(texts(selected), "p0") // a drag is no click on the background
	b.click("#zoom-fit")
	b.await(fits, "true")
	b.click("#zoom-in")
	b.await(fits, "false")
}

func testCanvas(b *tab) {
	b.serve(Content{Graph: graphtest.Chain(1)}, "")
	b.await(canvas+".offsetHeight < innerHeight / 2", "true")
	b.serve(Content{Graph: graphtest.Chain(30)}, "")
	b.await(canvas+".offsetHeight > innerHeight / 2", "true")

	wide := graphtest.Generate(15, func(i int) string { return fmt.Sprint(strings.Repeat("long", 6), i, ": base") })
	b.do(chromedp.EmulateViewport(360, 700))
	b.serve(Content{Graph: wide, Status: statusOf(wide, reconcile.Held, "base")}, "")
	b.await(fits, "true")
	b.await(canvas+".offsetHeight - "+one("#diagram")+".clientHeight < 5", "true")
	b.await("document.documentElement.scrollWidth <= innerWidth", "true")
	b.do(chromedp.EmulateViewport(300, 700))
	b.await(fits, "true")
}
