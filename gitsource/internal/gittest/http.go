package gittest

import (
	"encoding/pem"
	"io"
	"log"
	"net/http"
	"net/http/cgi"
	"net/http/httptest"
	"strings"
	"testing"
)

// Handler serves r with git http-backend at any path that ends in "/repo.git".
func (r *Repo) Handler() http.Handler {
	backend := &cgi.Handler{
		Path: r.gitProgram("git-http-backend"), Stderr: io.Discard, Logger: log.New(io.Discard, "", 0),
		Env: append(Env(), "GIT_PROJECT_ROOT="+r.Dir, "GIT_HTTP_EXPORT_ALL=1"),
	}
	return http.HandlerFunc(func(w http.ResponseWriter, req *http.Request) {
		_, rest, ok := strings.Cut(req.URL.Path, "/repo.git/")
		if !ok {
			http.NotFound(w, req)
			return
		}
		req.URL.Path = "/" + rest
		backend.ServeHTTP(w, req)
	})
}

// ServeTLS starts an HTTPS server on loopback, and returns its URL and CA file.
func ServeTLS(tb testing.TB, h http.Handler) (url, caFile string) {
	tb.Helper()
	server := httptest.NewUnstartedServer(h)
	server.Config.ErrorLog = log.New(io.Discard, "", 0)
	server.StartTLS()
	tb.Cleanup(server.Close)
	return server.URL, File(tb, string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: server.Certificate().Raw})))
}

// File returns the path of a new file.
func File(tb testing.TB, content string) string {
	tb.Helper()
	dir := Folder(tb)
	dir.Write(Files{"file": content})
	return dir.Path("file")
}
