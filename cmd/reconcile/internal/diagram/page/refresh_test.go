package page

import (
	"context"
	"fmt"
	"net/http"
	"strings"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/diagram/graphtest"
	"github.com/reconcile/reconcile/reconcile"
)

// readersView is all that a reader has set, and that a refresh must leave alone.
var readersView = "[" + strings.Join([]string{
	texts(selected), texts(focused), one("#filter") + ".value", one("#diagram") + ".clientWidth",
	canvas + ".scrollTop", one("#details") + ".scrollTop", all("#details a") + ".length",
	"Math.round(" + canvas + ".getBoundingClientRect().top)", all("details[open]") + ".map(e => e.parentNode.id)",
}, ",") + "].join('|')"

func passes(commits ...string) (history []reconcile.Entry) {
	for _, commit := range commits {
		history = append(history, reconcile.Entry{Event: &reconcile.Event{Commit: commit, Outcome: reconcile.Applied}})
	}
	return history
}

func testRefresh(b *tab) {
	g := graphtest.Chain(40)
	d := b.serve(Content{Graph: g, Status: statusOf(g, reconcile.Held, "p1", "p2"), History: passes("bbb", "aaa")}, "#package=p20")
	b.click("#plan summary")
	b.click("#history summary")
	b.click("#filter")
	b.press("p2")
	b.click("#zoom-in")
	b.click("#details .need button")
	b.eval(one(node("p21")) + ".focus()")
	b.eval(`[` + one("#packages") + `.scrollIntoView(), ` + canvas + `.scrollTop = 300, ` + one("#details") + `.scrollTop = 50]`)
	before := b.eval(readersView)

	// Nothing asks the page to refresh: it does so by itself.
	failed := blame(statusOf(g, reconcile.Failed, "p1", "p2"), "p25")
	d.answerWith(serving(pageOf(b.T, Content{Graph: g, Status: failed, History: passes("ccc", "bbb", "aaa")})))
	b.await("document.title", "failed · reconcile")
	b.await(texts(".node.failed .key"), "p25")
	b.await(texts(rows)+".slice(0, 3)", "p25,p2,p20")
	b.await(texts("#history summary code"), "ccc,bbb,aaa")
	b.await(texts("#history [open] summary code"), "bbb")
	b.await(readersView, before)

	g = graphtest.Chain(3)
	b.change(d, Content{Graph: g, Status: statusOf(g, reconcile.Applied)})
	b.await(texts("#details h3"), "4 packages") // The selected package is gone.
	b.await(all("#verdict, #plan, #diagnostics, .node .sign")+".length", "0")
}

func testRefreshOfLarge(b *tab) {
	g := graphtest.Chain(400)
	d := b.serve(Content{Graph: g, Status: statusOf(g, reconcile.Applied)}, "#package=p200")
	b.click("#zoom-in")
	b.click("#more-rows")
	b.eval(one("#rows") + ".scrollTop = 500")
	view := fmt.Sprintf("[%s, %s.clientWidth, %s.scrollTop, %s.length]", texts(selected), one("#diagram"), canvas, all(rows))
	before := b.eval(view)
	b.change(d, Content{Graph: g, Status: statusOf(g, reconcile.Held, "p201")})
	b.await(texts(".node.held .key"), "p201")
	b.await(view, before)
	b.await(one("#rows")+".scrollTop >= 500", "true")
}

func testFirstPass(b *tab) {
	g := graphtest.Chain(1)
	d := b.serve(Content{Status: &reconcile.Status{}}, "#package=p1")
	b.await(one("#explorer")+".hidden", "true")
	b.change(d, Content{Status: statusOf(g, reconcile.Planned, "p1")})
	b.await(all(".node")+".map(e => e.ariaLabel).sort().join('|')", "p0|p1, waiting its turn")
	b.change(d, Content{Graph: g, Status: statusOf(g, reconcile.Applied)})
	b.await(texts(".node.need .key"), "p0")
	b.await(all("#packages > .empty")+".length", "0")
}

func testNoAnswer(b *tab) {
	content := troubled()
	d := b.serve(content, "#package=c")
	notice := one("#offline") + ".textContent.split('.')[0]"
	for want, answer := range map[string]http.HandlerFunc{
		"The daemon does not answer": func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) },
		"The daemon does not answer with its page, but with the error 404; reload to read it": http.NotFound,
		"Something other than the daemon answers; reload to see it":                           serving("<!doctype html><p>Log in"),
	} {
		d.answerWith(answer)
		b.refresh()
		b.await(notice, want)
		b.await(one("#offline")+".hidden", "false")
		b.await("document.title", "no answer · failed · reconcile")
		b.await(texts(".node.failed .key"), "c")
	}
	b.change(d, content)
	b.await(one("#offline")+".hidden", "true")
	b.await("document.title", "failed · reconcile")
	for complaint := range strings.Lines(b.takeComplaints()) {
		if !strings.HasPrefix(complaint, "Failed to load resource") {
			b.Errorf("the browser complained: %s", complaint)
		}
	}
}

// A page that is up to date offers its tag, and takes 304 for an answer.
func testNoChange(b *tab) {
	content := troubled()
	d := b.serve(content, "")
	content.Status.Env = "prod"
	b.change(d, content)
	b.await(texts(".env"), "prod")
	d.answerWith(serving("<!doctype html><p>Log in"))
	b.refresh()
	b.await(one("#offline")+".hidden", "false")

	d.answerWith(func(w http.ResponseWriter, r *http.Request) {
		if r.Header.Get("If-None-Match") == "" {
			b.Error("the page did not offer its tag")
		}
		w.WriteHeader(http.StatusNotModified)
	})
	b.refresh()
	b.await(one("#offline")+".hidden", "true")
	b.await(texts(".node.failed .key"), "c")
}

func testRetry(b *tab) {
	content := Content{Status: &reconcile.Status{Outcome: reconcile.Failed}, NextRetry: time.Date(2200, 1, 2, 3, 4, 5, 0, time.UTC)}
	d := b.serve(content, "")
	retry := one("#retry") + `.textContent.replace(/\d+ min \d+ s/, "TIME")`
	b.await(retry, "The next retry is at 2200-01-02 03:04:05 UTC, in TIME.")
	content.NextRetry = content.NextRetry.AddDate(-200, 0, 0)
	b.change(d, content)
	b.await(retry, "The next retry is at 2000-01-02 03:04:05 UTC, and is due.")
}

// A page must not take the markup of another release for its own script.
func testUpgrade(b *tab) {
	d := b.serve(Content{Status: &reconcile.Status{}}, "")
	d.answerWith(func(w http.ResponseWriter, r *http.Request) {
		if r.Header.Get("Sec-Fetch-Mode") == "navigate" {
			fmt.Fprint(w, `<!doctype html><title>reloaded</title><link rel="icon" href="data:,">`)
			return
		}
		fmt.Fprint(w, `<!doctype html><div id="page"></div><script id="data"></script><script id="script">newer</script>`)
	})
	b.refresh()
	b.awaitTitle("reloaded")
}

// awaitTitle waits for another document. Unlike await, it outlasts a navigation.
func (b *tab) awaitTitle(want string) {
	b.Helper()
	ctx, cancel := context.WithTimeout(b.ctx, time.Minute)
	defer cancel()
	for ctx.Err() == nil {
		title, _ := chromedp.Run(ctx, chromedp.Evaluate[string]("document.title")) // It fails between documents.
		if title == want {
			return
		}
		time.Sleep(10 * time.Millisecond)
	}
	b.Fatalf("the title never became %q", want)
}

// The browser answers the daemon's challenge once, and each refresh goes on doing so.
func testPassword(b *tab) {
	guarded := func(outcome reconcile.Outcome) http.HandlerFunc {
		serve := serving(pageOf(b.T, Content{Graph: sample(), Status: &reconcile.Status{Outcome: outcome}}))
		return func(w http.ResponseWriter, r *http.Request) {
			if _, password, _ := r.BasicAuth(); password == "right" {
				serve(w, r)
				return
			}
			w.Header().Set("WWW-Authenticate", `Basic realm="reconcile", charset="UTF-8"`)
			w.WriteHeader(http.StatusUnauthorized)
		}
	}
	d := b.serve(Content{Graph: sample()}, "")
	d.answerWith(guarded(reconcile.Held))
	// A headless browser shows no dialog, and takes the password from the address.
	address := strings.Replace(d.URL, "//", "//anyone:right@", 1) + "/"
	b.mu.Lock()
	b.served = d.URL + "/"
	b.mu.Unlock()
	b.do(chromedp.Navigate(address))
	b.await("document.title", "held · reconcile")
	d.answerWith(guarded(reconcile.Failed))
	b.refresh()
	b.await("document.title", "failed · reconcile")
}
