package gitsource

import (
	"bytes"
	"encoding/base64"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/reconcile/reconcile/gitsource/internal/gittest"
)

// behind serves r through a handler that may pass requests on to git.
func behind(r *gittest.Repo, handle func(w http.ResponseWriter, req *http.Request, git http.Handler)) Options {
	git := r.Handler()
	url, ca := gittest.ServeTLS(r.T, http.HandlerFunc(func(w http.ResponseWriter, req *http.Request) { handle(w, req, git) }))
	return Options{Repo: url + "/repo.git", CAFile: ca}
}

func oneFileRepo(t *testing.T) *gittest.Repo {
	return gittest.Fixture(t, "one file", func() *gittest.Repo {
		r := gittest.Init(t)
		r.Commit(files{"a": "1"})
		return r
	})
}

func TestHTTPCredentials(t *testing.T) {
	t.Parallel()
	var accepted atomic.Value
	base := behind(oneFileRepo(t), func(w http.ResponseWriter, req *http.Request, git http.Handler) {
		if user, password, _ := req.BasicAuth(); user+":"+password != accepted.Load() {
			w.WriteHeader(http.StatusUnauthorized)
			return
		}
		git.ServeHTTP(w, req)
	})
	as := func(userinfo string) string { return strings.Replace(base.Repo, "://", "://"+userinfo+"@", 1) }
	base.CacheDir = t.TempDir()
	tokenFile := gittest.File(t, asEditorsSave(t, " filed \r\n")[2])
	for login, opts := range map[string]Options{
		"git:filed": {Repo: base.Repo, TokenFile: tokenFile},
		"ann:given": {Repo: base.Repo, Username: "ann", Token: "given\n"},
		"bob:p@ss/": {Repo: as("bob:p%40ss%2F")},
		"bob:filed": {Repo: as("bob:stale"), TokenFile: tokenFile},
		"token:":    {Repo: as("token")},
	} {
		accepted.Store(login)
		opts.CAFile, opts.CacheDir = base.CAFile, base.CacheDir
		wantFiles(t, newSource(t, opts), files{"a": "1"})
	}

	base.TokenFile = tokenFile
	src := newSource(t, base)
	accepted.Store("git:rotated")
	for content, want := range map[string]string{"filed": "401 Unauthorized: check the user name and token", "\n": "is empty"} {
		check(t, os.WriteFile(tokenFile, []byte(content), 0o600))
		_, err := src.Snapshot(t.Context())
		wantError(t, err, want)
	}
	check(t, os.WriteFile(tokenFile, []byte("rotated\n"), 0o600))
	wantFiles(t, src, files{"a": "1"})
}

func TestHTTPRefusals(t *testing.T) {
	t.Parallel()
	opts := overHTTPS(oneFileRepo(t))
	wantError(t, failure(t, Options{Repo: opts.Repo}), "CA file")
	wantError(t, failure(t, Options{Repo: opts.Repo, CAFile: gittest.File(t, "junk")}), "no PEM certificate")
	wantError(t, failure(t, Options{Repo: opts.Repo, CAFile: opts.CAFile + "x"}), "CA file")
	wantError(t, failure(t, Options{Repo: opts.Repo + "x", CAFile: opts.CAFile}), "404")
	wantError(t, failure(t, behind(gittest.Init(t), func(w http.ResponseWriter, _ *http.Request, _ http.Handler) {
		fmt.Fprint(w, "<html>Sign in</html>")
	})), "not in Git's smart HTTP protocol")
}

func TestRedirectDoesNotCarryTheToken(t *testing.T) {
	t.Parallel()
	r := oneFileRepo(t)
	target := behind(r, func(w http.ResponseWriter, req *http.Request, git http.Handler) {
		if auth := req.Header.Get("Authorization"); auth != "" {
			t.Errorf("another server was sent %q", auth)
		}
		git.ServeHTTP(w, req)
	})
	opts := behind(r, func(w http.ResponseWriter, req *http.Request, _ http.Handler) {
		http.Redirect(w, req, target.Repo+"/info/refs?service=git-upload-pack", http.StatusMovedPermanently)
	})
	opts.Token = "hunter2"
	wantFiles(t, newSource(t, opts), files{"a": "1"})
}

func TestRedirectThatDroppedTheTokenIsNamed(t *testing.T) {
	t.Parallel()
	r := gittest.Init(t)
	target := behind(r, func(w http.ResponseWriter, _ *http.Request, _ http.Handler) { w.WriteHeader(http.StatusUnauthorized) })
	opts := behind(r, func(w http.ResponseWriter, req *http.Request, _ http.Handler) {
		http.Redirect(w, req, target.Repo+"/info/refs?service=git-upload-pack&ticket=private", http.StatusFound)
	})
	wantError(t, failure(t, opts), "check the user name and token")
	opts.Token = "hunter2"
	wantError(t, failure(t, opts), "a redirect led to "+target.Repo+", and the token does not follow")
}

func TestBearerToken(t *testing.T) {
	t.Parallel()
	opts := behind(oneFileRepo(t), func(w http.ResponseWriter, req *http.Request, git http.Handler) {
		if req.Header.Get("Authorization") != "Bearer right" {
			w.WriteHeader(http.StatusUnauthorized)
			return
		}
		git.ServeHTTP(w, req)
	})
	opts.Auth = AuthBearer
	for token, want := range map[string]string{"": "no token", "wrong": "as a bearer token", "right\n# mine": "several lines"} {
		opts.Token = token
		wantError(t, failure(t, opts), want)
	}
	opts.Token = "right"
	ca, err := os.ReadFile(opts.CAFile)
	check(t, err)
	opts.CacheDir = t.TempDir()
	for _, form := range asEditorsSave(t, string(ca)) {
		opts.CAFile = gittest.File(t, form)
		wantFiles(t, newSource(t, opts), files{"a": "1"})
	}
}

func TestReasonIsQuotedWhereGitShowsIt(t *testing.T) {
	t.Parallel()
	const reason = "Your address is not on the allow list."
	r := gittest.Init(t)
	for _, contentType := range []string{"text/plain", "Text/Plain; charset=utf-8", "text/html", "application/json"} {
		opts := behind(r, func(w http.ResponseWriter, _ *http.Request, _ http.Handler) {
			w.Header().Set("Content-Type", contentType)
			w.WriteHeader(http.StatusForbidden)
			fmt.Fprintln(w, reason)
		})
		err := failure(t, opts)
		wantError(t, err, "403")
		_, gitErr := r.Try("", "git", "-c", "http.sslCAInfo="+opts.CAFile, "ls-remote", opts.Repo)
		wantEqual(t, strings.Contains(err.Error(), reason), strings.Contains(gitErr.Error(), reason))
	}
	endless := behind(r, func(w http.ResponseWriter, req *http.Request, _ http.Handler) {
		http.Error(w, reason, http.StatusForbidden)
		for req.Context().Err() == nil {
			fmt.Fprintln(w, reason)
		}
	})
	wantError(t, failure(t, endless), "403 Forbidden: check")
}

func TestRefusedRequestIsNotRepeated(t *testing.T) {
	t.Parallel()
	r := oneFileRepo(t)
	var requests, status atomic.Int64
	opts := behind(r, func(w http.ResponseWriter, req *http.Request, git http.Handler) {
		requests.Add(1)
		body, _ := io.ReadAll(req.Body)
		req.Body = io.NopCloser(bytes.NewReader(body))
		if status.Load() == http.StatusTooManyRequests {
			w.Header().Set("Retry-After", "600")
		}
		if bytes.Contains(body, []byte("have ")) {
			w.WriteHeader(int(status.Load()))
			return
		}
		git.ServeHTTP(w, req)
	})
	src := newSource(t, opts)
	wantRefusal := func(code, wantRequests int64) {
		t.Helper()
		status.Store(code)
		requests.Store(0)
		_, err := src.Snapshot(t.Context())
		wantError(t, err, fmt.Sprint(code))
		wantEqual(t, requests.Load(), wantRequests)
	}
	wantFiles(t, src, files{"a": "1"})
	r.Commit(files{"a": "2"})
	wantRefusal(http.StatusServiceUnavailable, 2)
	wantRefusal(http.StatusBadRequest, 2)
	wantFiles(t, src, files{"a": "2"}) // by a request of another kind
	wantEqual(t, src.NotBefore().IsZero(), true)

	r.Commit(files{"a": "3"})
	wantRefusal(http.StatusTooManyRequests, 2)
	wantRefusal(http.StatusTooManyRequests, 0)
	wantEqual(t, time.Until(src.NotBefore()) > 5*time.Minute, true)
}

func TestProxyVariables(t *testing.T) {
	proxy := httptest.NewServer(oneFileRepo(t).Handler()) // It answers for any host itself.
	defer proxy.Close()
	t.Setenv("HTTP_PROXY", proxy.URL)
	wantFiles(t, newSource(t, Options{Repo: "http://git.invalid/repo.git"}), files{"a": "1"})
}

func TestAzureGetsMultiAckAndNoHaves(t *testing.T) {
	t.Parallel()
	r := oneFileRepo(t)
	opts := behind(r, func(w http.ResponseWriter, req *http.Request, git http.Handler) {
		body, _ := io.ReadAll(req.Body)
		if req.Method == http.MethodPost && (!bytes.Contains(body, []byte("multi_ack")) || bytes.Contains(body, []byte("have "))) {
			t.Errorf("request %q", body)
		}
		req.Body = io.NopCloser(bytes.NewReader(body))
		git.ServeHTTP(w, req)
	})
	opts.Repo = strings.Replace(opts.Repo, "/repo.git", "/org/project/_git/repo.git", 1)
	src := newSource(t, opts)
	wantFiles(t, src, files{"a": "1"})
	r.Commit(files{"a": "2"})
	wantFiles(t, src, files{"a": "2"})
}

func TestNoErrorShowsASecret(t *testing.T) {
	t.Parallel()
	const secret = "hunter2token"
	wantSilence := func(err error) {
		t.Helper()
		wantError(t, err, "")
		text := fmt.Sprintf("%v %#v", err, err)
		for _, form := range []string{secret, base64.RawStdEncoding.EncodeToString([]byte("git:" + secret)), "\x1b"} {
			if strings.Contains(text, form) {
				t.Errorf("%q shows %q", text, form)
			}
		}
	}
	hangsUp := gittest.Listen(t, "tcp", "127.0.0.1:0", func(net.Conn) {})
	for _, url := range []string{
		"http://SECRET@HOST/x", "https://u:SECRET@HOST/x", "ssh://SECRET:SECRET@HOST/x", "https://u:SECRET@HOST:port/x",
		"https://u:SECRET%zz@HOST/x", "https://HOST/SECRET@HOST/x", "https://HOST/x?token=SECRET", "ftp://SECRET@HOST/x",
		" https://SECRET@HOST/x", "https:/SECRET@HOST/x", "u:SECRET@HOST:x", "file://SECRET@HOST/x", "https://SECRET@/x",
	} {
		wantSilence(failure(t, Options{
			Repo: strings.NewReplacer("SECRET", secret, "HOST", hangsUp).Replace(url), KnownHostsFile: gittest.File(t, ""),
		}))
	}
	const git, plain = "application/x-git-upload-pack-advertisement", "text/plain"
	for code, contentType := range map[int]string{http.StatusOK: git, http.StatusFound: git, http.StatusForbidden: plain, http.StatusBadGateway: plain} {
		opts := behind(gittest.Init(t), func(w http.ResponseWriter, req *http.Request, _ http.Handler) {
			w.Header().Set("Content-Type", contentType)
			w.Header().Set("Location", "/%zz"+secret)
			w.WriteHeader(code)
			echo := "ERR \x1b[2J" + secret + " " + req.Header.Get("Authorization")
			fmt.Fprintf(w, "%04x%s", len(echo)+4, echo)
		})
		for _, auth := range []string{AuthBasic, AuthBearer} {
			opts.Token, opts.Auth = secret, auth
			wantSilence(failure(t, opts))
		}
	}
}
