package page

import (
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/diagram"
	"github.com/reconcile/reconcile/cmd/reconcile/internal/diagram/graphtest"
	"github.com/reconcile/reconcile/reconcile"
)

func TestInBrowser(t *testing.T) {
	browser := startBrowser(t)
	for name, test := range map[string]func(*tab){
		"click": testClick, "keyboard": testKeyboard, "kinds": testKinds, "markup": testMarkup, "file": testFile,
		"layout": testLayout, "cycles": testCycles, "large": testLarge, "preferences": testPreferences, "empty": testEmpty,
		"zoom": testZoom, "canvas": testCanvas, "health": testHealth, "table": testTable, "long table": testLongTable,
		"refresh": testRefresh, "refresh of a large graph": testRefreshOfLarge, "first pass": testFirstPass, "no answer": testNoAnswer,
		"no change": testNoChange, "retry": testRetry, "upgrade": testUpgrade, "password": testPassword,
	} {
		t.Run(name, func(t *testing.T) {
			b := borrowTab(browser, t)
			defer b.clear() // while its servers still answer
			test(b)
		})
	}
}

func sample() *reconcile.Graph {
	return graphtest.Parse("core,regular,provided:", "kpi,regular,missing:", "lists: core", "terms: lists", "other: core",
		"link,bridge,waiting: terms kpi", "fix2,patch: terms,patches", "fix1,patch: terms,patches fix2,runsAfter", "mail: fix2,follows")
}

const (
	selected = `.node[aria-pressed="true"] .key`
	focused  = ".node:focus .key"
)

func testClick(b *tab) {
	b.prefer("light", "no-preference")
	states := []reconcile.PackageStatus{{Package: "terms", State: "INSTALLED", Revision: 4}, {Package: "departed"}}
	b.serve(Content{Graph: sample(), Status: &reconcile.Status{Packages: states}}, "")
	b.click(node("terms"))
	b.await(texts(selected), "terms")
	b.await(texts(".node.need .key")+".sort()", "core,lists")
	b.await(texts(".node.dependent .key")+".sort()", "fix1,fix2,link,mail")
	b.await(texts("#details .need a span"), "lists,core")
	b.await(texts("#details .dependent a span"), "link,fix2,fix1,mail") // patches in their order
	b.await(texts("#details dd"), "installed (INSTALLED), revision 4")
	b.await(all(".flow")+".filter(e => e.getAnimations().length).length", "6")

	b.click("#details .need a")
	b.await(texts(selected), "lists")
	b.eval("history.back()")
	b.await(texts(selected), "terms")
	b.click(`nav a[href="#history"]`)
	b.await("location.hash", "#history")
	b.await(texts(selected), "terms")
	b.press(kb.Escape)
	b.await(all(selected+", .flow, .need, .dependent")+".length", "0")
}

func testKeyboard(b *tab) {
	b.serve(Content{Graph: graphtest.Parse("top: left right", "left: base", "right: base")}, "")
	b.press(strings.Repeat(kb.Tab, 5)) // search, three zoom buttons, the diagram
	b.await(texts(focused), "base")
	b.press(kb.ArrowDown, kb.ArrowLeft)
	b.await(texts(focused), "left")
	b.press(kb.ArrowRight, kb.Enter)
	b.await(texts(selected), "right")
	b.press(kb.Tab, kb.Tab, kb.Enter) // past its dependency to its dependent
	b.await(texts(selected), "top")
	b.await("document.activeElement.id", "details")
	b.await(texts("#announcement"), "top depends on 3 packages, and is needed by 0.")

	b.search("T")
	b.await(texts("#matches span"), "top,left,right")
	b.press(kb.ArrowDown, kb.Enter)
	b.await(texts(selected), "left")
	b.await(texts(focused), "left")
	b.search("zz" + kb.Enter)
	b.await(texts("#matches li"), "No key has that text.")
	b.press(kb.Escape)
	b.await("document.getElementById('matches').hidden", "true")
	b.await(texts(selected), "left")
}

// Kinds of package differ in words and in form, not only in colour.
func testKinds(b *tab) {
	b.serve(Content{Graph: graphtest.Parse("a:", "b,bridge:", "c,patch:", "d,automation:", "e,regular,provided:", "f,regular,waiting:", "g,regular,missing:", "h,regular,skipped:")}, "")
	b.await(texts(".node .caption"), "bridge,patch,automation,provided,waiting,missing,skipped")
	b.await("new Set("+all("#legend .shape")+".map(e => e.innerHTML + getComputedStyle(e).strokeDasharray + getComputedStyle(e).strokeWidth)).size", "9")
}

func testMarkup(b *tab) {
	const key = `<img src=x onerror="a=1">&amp;`
	const text = `</script></title><!--<script><b id=injected>'"{{.}}`
	p := graphtest.Plain(key, "__proto__")
	p.Name, p.File, p.Reason, p.Version, p.Needs[0].Note = text, text, text, text, text
	faults := []reconcile.Diagnostic{{Code: text, Message: text, Hint: text, File: text, Excerpt: &reconcile.Excerpt{Before: text, Token: text, After: text}}}
	faults[0].Severity, faults[0].Package = reconcile.SeverityError, key
	assets := []reconcile.AssetChange{{Kind: text, Key: text, RenamedTo: text, MovedTo: text, Properties: []reconcile.PropertyChange{{Path: text, From: text, To: text}}}}
	steps := []reconcile.Step{{Package: key, Reason: text, Assets: assets, Files: []reconcile.NameChange{{Name: text}}}}
	losses := []reconcile.Loss{{Name: text, What: text}}
	content := Content{
		Graph: &reconcile.Graph{Commit: text, Packages: []reconcile.Package{p, graphtest.Plain("__proto__"), graphtest.Plain("я\u202e b", key)}},
		Status: &reconcile.Status{Outcome: reconcile.Held, AttemptedCommit: text, AttemptedSubject: text, Plan: text, Approve: text,
			Target: reconcile.Target{Env: text, Repo: text, Ref: text, Path: text}, Diagnostics: faults, Steps: steps, Losses: losses},
		History: []reconcile.Entry{
			{Event: &reconcile.Event{Subject: text, Author: text, Diagnostics: faults, Steps: steps, Losses: losses}},
			{Act: &reconcile.Act{Action: text, By: text, Packages: []string{text}}},
		},
	}
	b.change(b.serve(Content{Status: &reconcile.Status{}}, ""), content)
	b.await(texts(".command"), text)
	b.await(all("img, #injected")+".length", "0") // as a refresh brings it
	b.search("<img")
	b.await(texts("#matches span"), key)
	b.press(kb.Enter)
	b.do(chromedp.Reload()) // the key survives the address
	b.await(texts(selected), key)
	b.await(texts("#details h3"), key)
	b.await(texts("#details dd")+"[0]", text)
	b.await(texts("#details a span"), `__proto__,я\u202e b`)
	b.await(texts("#diagnostics mark"), text)
	b.await(texts("#plan summary code, #plan del"), key+","+text)
	b.await(texts("#rows a span")+"[0]", key)
	b.await(all("img, #injected")+".length", "0")
}

// A file has no header, so its own policy must let the page run, and no more.
func testFile(b *tab) {
	g, _ := diagram.Around(sample(), "lists")
	path := filepath.Join(b.TempDir(), "graph.html")
	if err := os.WriteFile(path, []byte(pageOf(b.T, Content{Graph: g, Focus: "lists"})), 0o600); err != nil {
		b.Fatal(err)
	}
	b.do(chromedp.Navigate((&url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/")}).String()))
	b.await(texts(selected), "lists")
	b.await(all("#status, #history, #offline, #health-legend")+".length", "0")
	b.refresh()
	same(b.T, "complaints", b.takeComplaints(), "")

	b.eval(`document.addEventListener("securitypolicyviolation", e => window.refused = e.effectiveDirective)`)
	b.eval(`document.body.setAttribute("style", "color: red")`)
	b.await("window.refused", "style-src-attr")
	if b.takeComplaints() == "" {
		b.Error("a breach of the policy went unnoticed")
	}
}

// geometry gives "boxes that overlap, edges that cross", judged from the drawing.
const geometry = `(() => {
	const pairs = (list, test) => list.flatMap((a, i) => list.slice(i + 1).filter(b => test(a, b))).length;
	const boxes = [...document.querySelectorAll(".node .shape")].map(e => e.getBoundingClientRect());
	const round = ({ x, y }) => ({ x: Math.round(x), y: Math.round(y) });
	const lines = [...document.querySelectorAll("#diagram .edge")].map(e => [0, 1e6].map(at => round(e.getPointAtLength(at))));
	const side = ([a, b], p) => Math.sign((b.x - a.x) * (p.y - a.y) - (b.y - a.y) * (p.x - a.x));
	const splits = (a, b) => side(a, b[0]) * side(a, b[1]) < 0;
	return [
		pairs(boxes, (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom),
		pairs(lines, (a, b) => splits(a, b) && splits(b, a)),
	];
})()`

func testLayout(b *tab) {
	// A tree that would be tangled in order of key.
	b.serve(Content{Graph: graphtest.Generate(20, func(i int) string { return fmt.Sprintf("p%d: p%d", (i+1)*8%21, i/2*8%21) })}, "")
	b.await(geometry, "0,0")
	// The one crossing that no order avoids.
	b.serve(Content{Graph: graphtest.Parse("c: a b", "d: a b")}, "")
	b.await(geometry, "0,1")
	// A crowded drawing leaves out implied edges, and its lists do not.
	b.serve(Content{Graph: graphtest.Ladder(299)}, "#package=p2")
	b.await(all(".node")+".length", "300")
	b.await(all("#diagram .edge")+".length", "299")
	b.await(texts("#scope"), "Arrows that a longer path implies are left out.")
	b.await(all("#details .need a")+".map(e => e.textContent)", "p1,p0")
}

func testCycles(b *tab) {
	b.serve(Content{Graph: graphtest.Parse("a: b", "b: c", "c: a", "self: self", "user: a")}, "#package=a")
	b.await(all("#diagram .edge")+".length", "5")
	b.await(all("#diagram .edge.backward")+".length", "2")
	b.await(texts("#details .need a span"), "b,c")
	b.await(texts("#details .dependent a span"), "c,user,b")
}

func testLarge(b *tab) {
	b.serve(Content{Graph: graphtest.Ladder(12_499)}, "")
	b.await(texts(selected), "p0")
	b.search("p6000" + kb.Enter)
	b.await(texts(focused), "p6000")
	b.await(texts("#scope"), "The nearest 49 of 12,500 packages. Arrows that a longer path implies are left out.")
	b.await(texts("#details h4 small"), "6,000,6,499")
	b.click("#details .need button")
	b.await(all("#details .need a")+".length", "108")
	b.click(node("p6001"))
	b.await(texts(selected), "p6001")
	b.await(texts(".node:has(.unseen) .key")+".sort()", "p5977,p5978,p6024,p6025")

	b.serve(Content{Graph: graphtest.Patches(2000)}, "")
	b.await(texts(".node .key")+".slice(0, 4)", "p0,p1,p2,p3")
	b.await(all("#diagram .edge")+".length", "24")
}

func testPreferences(b *tab) {
	const isDark = `getComputedStyle(document.body).backgroundColor.match(/\d+/)[0] < 128`
	long := strings.Repeat("long", 50)
	b.do(chromedp.EmulateViewport(340, 700))
	b.serve(Content{Graph: graphtest.Parse(long + ": a b c d e"), Status: &reconcile.Status{Steps: []reconcile.Step{{Package: long}}}}, "#package="+long)
	b.await("document.documentElement.scrollWidth <= innerWidth", "true")

	b.prefer("light", "no-preference")
	b.await(isDark, "false")
	b.await("document.getAnimations().length", "5")
	b.prefer("dark", "reduce")
	b.await(isDark, "true")
	b.await("document.getAnimations().length", "0")
	b.await(all("#diagram .edge.need")+".length", "5")
}

func testEmpty(b *tab) {
	b.serve(Content{Graph: &reconcile.Graph{}}, "")
	b.await(texts("#packages .empty"), "There are no packages.")
	b.serve(Content{Status: &reconcile.Status{}}, "")
	b.await(texts("#packages .empty"), "No commit has been read yet.")
}
