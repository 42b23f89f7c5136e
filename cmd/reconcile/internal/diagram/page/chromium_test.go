package page

import (
	"context"
	"crypto/sha256"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/chromedp/cdproto/cdp"
	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"
)

// thrift turns off work of the browser that the page does not depend on, and that is two thirds
// of what these tests would cost. Chromium passes over a name that it does not know.
var thrift = []chromedp.ExecAllocatorOption{
	chromedp.Flag("disable-features", strings.Join([]string{
		"Translate", "BlinkGenPropertyTrees", // chromedp's own list, which this one replaces
		"WebUIOmniboxPopup", "WebUIOmniboxAimPopup", // pages that each window loads for its address bar
		"SpareRendererForSitePerProcess", "BackForwardCache", "RenderDocument", // more processes and frames per navigation
	}, ",")),
	chromedp.Flag("disable-site-isolation-trials", true),
	chromedp.Flag("renderer-process-limit", "1"),
	chromedp.Flag("in-process-gpu", true),
	chromedp.Flag("disable-software-rasterizer", true),
}

// startBrowser starts headless Chromium. Without one the test is skipped,
// except in CI.
func startBrowser(t *testing.T) context.Context {
	t.Helper()
	path := findBrowser()
	if path == "" && os.Getenv("CI") != "" {
		t.Fatal("cannot test the page: CI is set and there is no chromium on PATH")
	} else if path == "" {
		t.Skip("the page is not tested: there is no chromium on PATH")
	}
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(path), chromedp.DisableGPU, chromedp.WindowSize(1280, 900),
		chromedp.Flag("no-sandbox", os.Geteuid() == 0),
		chromedp.Flag("disable-background-networking", true), chromedp.Flag("disable-component-update", true), chromedp.Flag("disable-quic", true))
	options = append(options, thrift...)
	allocator, stop := chromedp.NewExecAllocator(context.WithoutCancel(t.Context()), options...)
	t.Cleanup(stop)
	browser, closeBrowser := chromedp.NewContext(allocator)
	t.Cleanup(closeBrowser)
	if err := chromedp.Do(browser); err != nil {
		t.Fatalf("cannot start %s: %v", path, err)
	}
	return browser
}

func findBrowser() string {
	for _, name := range []string{"chromium", "chromium-browser", "google-chrome"} {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	return ""
}

// A tab fails its test if the page logs anything, throws, breaks its policy or
// makes a request, other than the daemon's page asking for itself.
type tab struct {
	*testing.T
	ctx context.Context

	mu         sync.Mutex
	complaints []string
	// served is the address of the daemon, if one serves the page.
	served string
}

// borrowTab gives a test the browser's one tab, since a new tab costs more than most tests.
func borrowTab(browser context.Context, t *testing.T) *tab {
	ctx, stopListening := context.WithCancel(browser)
	t.Cleanup(stopListening)
	b := &tab{T: t, ctx: ctx}
	if err := chromedp.Listen(ctx, b.observe); err != nil {
		t.Fatal(err)
	}
	b.prefer("light", "reduce") // Painting the flow along the edges costs as much as all else.
	t.Cleanup(func() {
		if complaints := b.takeComplaints(); complaints != "" {
			t.Errorf("the browser complained:\n%s", complaints)
		}
	})
	return b
}

// clear readies the tab for the next test.
func (b *tab) clear() {
	b.Helper()
	b.leave()
	if _, err := chromedp.Call(b.ctx, emulation.ClearDeviceMetricsOverride, cdp.Empty{}); err != nil {
		b.Fatal(err)
	}
}

// leave closes the page, which then asks for itself no more.
func (b *tab) leave() {
	b.Helper()
	if b.eval("location.href") != "about:blank" {
		b.do(chromedp.Navigate("about:blank"))
	}
}

// prefer sets the reader's preferences for colours and for reduced motion.
func (b *tab) prefer(scheme, motion string) {
	b.Helper()
	features := []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: scheme}, {Name: "prefers-reduced-motion", Value: motion}}
	if _, err := chromedp.Call(b.ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{Features: features}); err != nil {
		b.Fatal(err)
	}
}

func (b *tab) observe(event any) {
	b.mu.Lock()
	defer b.mu.Unlock()
	switch e := event.(type) {
	case *log.EventEntryAdded:
		b.complaints = append(b.complaints, e.Entry.Text)
	case *runtime.EventExceptionThrown:
		b.complaints = append(b.complaints, e.ExceptionDetails.Exception.Description)
	case *runtime.EventConsoleAPICalled:
		b.complaints = append(b.complaints, fmt.Sprint("console.", e.Type))
	case *network.EventRequestWillBeSent:
		isRefresh := e.Request.URL == b.served && e.Request.Method == http.MethodGet
		if e.Type != network.ResourceTypeDocument && e.Request.URL != "data:," && !isRefresh {
			b.complaints = append(b.complaints, "request for "+e.Request.URL)
		}
	}
}

func (b *tab) takeComplaints() string {
	b.mu.Lock()
	defer b.mu.Unlock()
	complaints := strings.Join(b.complaints, "\n")
	b.complaints = nil
	return complaints
}

func (b *tab) do(steps ...chromedp.Action[chromedp.Void]) {
	b.Helper()
	ctx, cancel := context.WithTimeout(b.ctx, time.Minute)
	defer cancel()
	if err := chromedp.Do(ctx, steps...); err != nil {
		b.Fatal(err)
	}
}

// A daemon serves one page, which a test may change.
type daemon struct {
	*httptest.Server
	answer atomic.Pointer[http.HandlerFunc]
}

// serve opens a page as the daemon serves it.
func (b *tab) serve(c Content, fragment string) *daemon {
	b.Helper()
	d := new(daemon)
	d.answerWith(serving(pageOf(b.T, c)))
	d.Server = httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { (*d.answer.Load())(w, r) }))
	b.Cleanup(d.Close)
	b.leave()
	if c.Status != nil {
		b.mu.Lock()
		b.served = d.URL + "/"
		b.mu.Unlock()
	}
	b.do(chromedp.Navigate(d.URL + "/" + fragment))
	return d
}

func (d *daemon) answerWith(answer http.HandlerFunc) { d.answer.Store(&answer) }

func serving(page string) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Security-Policy", ContentSecurityPolicy())
		w.Header().Set("Cache-Control", "no-store")
		w.Header().Set("ETag", fmt.Sprintf(`"%x"`, sha256.Sum256([]byte(page))))
		http.ServeContent(w, r, "", time.Time{}, strings.NewReader(page))
	}
}

// refresh has the page ask at once, as it does when its tab comes to the front.
func (b *tab) refresh() {
	b.Helper()
	b.eval(`document.dispatchEvent(new Event("visibilitychange"))`)
}

// change has the daemon serve other content, and the page ask for it.
func (b *tab) change(d *daemon, c Content) {
	b.Helper()
	d.answerWith(serving(pageOf(b.T, c)))
	b.refresh()
}

func (b *tab) press(keys ...string) {
	b.Helper()
	b.do(chromedp.KeyEvent(strings.Join(keys, "")))
}

// search presses the slash key and types. KeyEvent would type the slash too,
// even where the page prevents that.
func (b *tab) search(keys string) {
	b.Helper()
	if _, err := chromedp.Call(b.ctx, input.DispatchKeyEvent, input.DispatchKeyEventParams{Type: "keyDown", Key: "/", Text: "/"}); err != nil {
		b.Fatal(err)
	}
	b.press(keys)
}

func (b *tab) click(selector string) {
	b.Helper()
	b.do(chromedp.Click(chromedp.CSS(selector)))
}

// eval returns the value of a JavaScript expression, as a string.
func (b *tab) eval(expression string) string {
	b.Helper()
	value, err := chromedp.Run(b.ctx, chromedp.Evaluate[string]("String("+expression+")"))
	if err != nil {
		b.Fatalf("%s: %v", expression, err)
	}
	return value
}

// await waits until an expression has a value.
func (b *tab) await(expression, want string) {
	b.Helper()
	deadline := time.Now().Add(20 * time.Second)
	for got := b.eval(expression); got != want; got = b.eval(expression) {
		if time.Now().After(deadline) {
			b.Fatalf("%s\n got: %s\nwant: %s", expression, got, want)
		}
		time.Sleep(10 * time.Millisecond)
	}
}

// all is an expression for the elements that a selector matches.
func all(selector string) string { return fmt.Sprintf("[...document.querySelectorAll(%q)]", selector) }

// texts is an expression for their texts, with commas between.
func texts(selector string) string { return all(selector) + ".map(e => e.firstChild.textContent)" }

// wholeTexts is [texts] with those of the elements within.
func wholeTexts(selector string) string { return all(selector) + ".map(e => e.textContent)" }

func one(selector string) string { return fmt.Sprintf("document.querySelector(%q)", selector) }

func node(key string) string {
	return fmt.Sprintf(`.node:is([aria-label=%q], [aria-label^=%q])`, key, key+",")
}
