package web

import (
	"html"
	"log/slog"
	"net/http"
	"path/filepath"
	"strings"
	"testing"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/config"
	"github.com/reconcile/reconcile/reconcile"
	"github.com/reconcile/reconcile/state"
)

func TestThePageIsSentOnlyWhenItHasChanged(t *testing.T) {
	t.Parallel()
	const address = "http://localhost/"
	s := testSite(t, true, "")
	known := "If-None-Match: " + s.ask("GET", address, "", "").Header().Get("ETag")
	reply := s.ask("GET", address, known, "")
	if reply.Code != http.StatusNotModified || reply.Body.Len() > 0 {
		t.Errorf("the same page gives %d, with %d bytes", reply.Code, reply.Body.Len())
	}

	if err := reconcile.RecordAct(s.dir, reconcile.Act{Action: "suspend", By: "root"}); err != nil {
		t.Fatal(err)
	}
	reply = s.ask("GET", address, known, "")
	if reply.Code != http.StatusOK || !strings.Contains(reply.Body.String(), "<strong>root</strong> suspended applying") {
		t.Errorf("after an act, the page gives %d: %s", reply.Code, reply.Body)
	}
}

func TestCommandsOfThePageFindTheDataDirectory(t *testing.T) {
	t.Parallel()
	cfg := &config.Config{Dir: filepath.Join(t.TempDir(), "my data")}
	store, err := state.Open(state.Dir(cfg.Dir))
	if err != nil {
		t.Fatal(err)
	}
	defer store.Close()
	if err := store.Dir.SetSuspended(true); err != nil {
		t.Fatal(err)
	}
	s := newSite(cfg, new(idleLoop), slog.New(slog.DiscardHandler), true)
	page := html.UnescapeString(s.ask("GET", "http://localhost/", "", "").Body.String())
	if want := "<code>reconcile resume --dir '" + config.Resolved(cfg.Dir) + "'</code>"; !strings.Contains(page, want) {
		t.Errorf("the page lacks %s", want)
	}
}
