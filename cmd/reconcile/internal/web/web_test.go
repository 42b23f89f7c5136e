package web

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"encoding/hex"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/prometheus/client_golang/prometheus/testutil/promlint"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/config"
	"github.com/reconcile/reconcile/reconcile"
)

// idleLoop is a daemon before its first pass.
type idleLoop struct{ wakes int }

func (*idleLoop) Healthy() bool           { return true }
func (*idleLoop) Ready() bool             { return false }
func (*idleLoop) Graph() *reconcile.Graph { return nil }
func (*idleLoop) NextRetry() time.Time    { return time.Time{} }
func (l *idleLoop) Wake()                 { l.wakes++ }

// testSite has the secret, unless that is "", as both its token and its webhook's.
func testSite(t *testing.T, loopback bool, secret string) *site {
	t.Helper()
	cfg := &config.Config{Dir: t.TempDir()}
	if secret != "" {
		file := filepath.Join(t.TempDir(), "secret")
		cfg.HTTPTokenFile, cfg.WebhookSecretFile = file, file
		write(t, file, secret+"\r\n")
	}
	return newSite(cfg, new(idleLoop), slog.New(slog.DiscardHandler), loopback)
}

func write(t *testing.T, file, text string) {
	t.Helper()
	if err := os.WriteFile(file, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
}

// ask hands a request straight to the handler. header is "Name: value", or "".
func (s *site) ask(method, url, header, body string) *httptest.ResponseRecorder {
	req, reply := httptest.NewRequest(method, url, strings.NewReader(body)), httptest.NewRecorder()
	if name, value, ok := strings.Cut(header, ": "); ok {
		req.Header.Set(name, value)
	}
	s.routes().ServeHTTP(reply, req)
	return reply
}

func basic(pair string) string { return "Basic " + base64.StdEncoding.EncodeToString([]byte(pair)) }

func TestWhoMayReadThePageAndStatus(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		loopback                   bool
		token, host, authorization string
		want                       int
	}{
		{true, "", "localhost:9470", "", 200},
		{true, "", "127.0.0.1", "", 200},
		{true, "", "[::1]:9470", "", 200},
		{true, "right", "127.0.0.1:9470", "", 401}, // as nginx passes a request on
		{true, "right", "localhost", "", 401},
		{true, "right", "[::1]:9470", basic("anyone:wrong"), 401},
		{true, "right", "localhost", basic("anyone:right"), 200},
		{true, "", "rebound.example:9470", "", 403},
		{true, "", "localhost.example", "Bearer ", 403},
		{true, "right", "127.0.0.1.example", "Bearer wrong", 401},
		{true, "right", "proxy.example", "Bearer right", 200},
		{false, "", "localhost", "", 403},
		{false, "", "localhost", basic(":"), 403},
		{false, "right", "localhost", "", 401},
		{false, "right", "host.example", "Bearer righ", 401},
		{false, "right", "host.example", basic("right:"), 401},
		{false, "right", "host.example", "bearer right", 200},
		{false, "right", "host.example", basic("anyone:right"), 200},
	} {
		for _, path := range []string{"/", "/status"} {
			reply := testSite(t, c.loopback, c.token).ask("GET", "http://"+c.host+path, "Authorization: "+c.authorization, "")
			if challenged := reply.Header().Get("WWW-Authenticate") != ""; reply.Code != c.want || challenged != (c.want == 401) {
				t.Errorf("%+v: %s gives %d %v", c, path, reply.Code, reply.Header())
			}
		}
	}
}

func TestOpenRoutes(t *testing.T) {
	t.Parallel()
	s := testSite(t, false, "right")
	for route, want := range map[string]int{
		"GET /healthz": 200, "GET /readyz": 503, "GET /metrics": 200,
		"GET /webhook": 405, "POST /status": 405, "GET /state.json": 404,
	} {
		method, path, _ := strings.Cut(route, " ")
		if got := s.ask(method, path, "", "").Code; got != want {
			t.Errorf("%s gives %d, want %d", route, got, want)
		}
	}
	if problems, err := promlint.New(s.ask("GET", "/metrics", "", "").Body).Lint(); err != nil || len(problems) > 0 {
		t.Errorf("the metrics break Prometheus's conventions: %v %v", problems, err)
	}
}

func TestWebhook(t *testing.T) {
	t.Parallel()
	sign := func(secret, body string) string {
		mac := hmac.New(sha256.New, []byte(secret))
		mac.Write([]byte(body))
		return hex.EncodeToString(mac.Sum(nil))
	}
	const hub = "X-Hub-Signature-256: sha256="
	huge := strings.Repeat(" ", mostWebhookBytes+1)
	for name, c := range map[string]struct {
		secret, header, body string
		want                 int
	}{
		// printf '{}' | openssl dgst -sha256 -hmac right
		"GitHub":              {"right", hub + "604cfe6182421c4ca50fb9ef5a44b85265f965dbb0a8f409317ccdfd747891c8", "{}", 202},
		"Gitea":               {"right", "X-Gitea-Signature: " + sign("right", "no JSON"), "no JSON", 202},
		"GitLab":              {"right", "X-Gitlab-Token: right", "{}", 202},
		"Bitbucket":           {"right", "X-Hub-Signature: sha256=" + sign("right", "{}"), "{}", 202},
		"Azure DevOps":        {"right", "Authorization: " + basic("anyone:right"), "{}", 202},
		"saved by Notepad":    {"\ufeff right ", "X-Gitlab-Token: right", "{}", 202},
		"other algorithm":     {"right", "X-Hub-Signature: sha1=" + sign("right", "{}"), "{}", 401},
		"other password":      {"right", "Authorization: " + basic("right:wrong"), "{}", 401},
		"no secret, password": {"", "Authorization: " + basic(":"), "{}", 401},
		"unsigned":            {"right", "", "{}", 401},
		"other body":          {"right", hub + sign("right", "{}"), "[]", 401},
		"other secret":        {"right", hub + sign("wrong", "{}"), "{}", 401},
		"short signature":     {"right", hub + sign("right", "{}")[:32], "{}", 401},
		"other token":         {"right", "X-Gitlab-Token: wrong", "{}", 401},
		"no secret, signed":   {"", hub + sign("", "{}"), "{}", 401},
		"no secret, token":    {"", "X-Gitlab-Token: ", "{}", 401},
		"huge, signed":        {"right", hub + sign("right", huge), huge, 413},
		"huge, token":         {"right", "X-Gitlab-Token: right", huge, 413},
	} {
		s := testSite(t, true, c.secret)
		got := s.ask("POST", "/webhook", c.header, c.body).Code
		if woke := s.loop.(*idleLoop).wakes > 0; got != c.want || woke != (c.want == http.StatusAccepted) {
			t.Errorf("%s: got %d and woke is %t, want %d", name, got, woke, c.want)
		}
	}
}

func TestSecretsRotateAndFailClosed(t *testing.T) {
	t.Parallel()
	s := testSite(t, false, "old")
	for _, c := range []struct {
		file, offered string
		want          int
	}{{"new", "old", 401}, {"new", "new", 200}, {"\n", "", 401}} {
		write(t, string(s.token), c.file)
		if got := s.ask("GET", "/status", "Authorization: Bearer "+c.offered, "").Code; got != c.want {
			t.Errorf("%+v: got %d", c, got)
		}
	}
}
