//go:build unix

package loader

import (
	"archive/tar"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/reconcile/reconcile/reconcile"
)

// documented returns a loader that runs the script of that name in the manual.
func documented(t *testing.T, name string) Options {
	page, err := os.ReadFile("../../../../docs/loaders.md")
	check(t, err)
	script := regexp.MustCompile("(?s)```sh\n(# " + name + "\n.*?)```").FindSubmatch(page)
	if script == nil {
		t.Fatalf("the manual has no %s", name)
	}
	return scripts(t, string(script[1]), "", "")
}

func TestManualHasEveryVariable(t *testing.T) {
	page, err := os.ReadFile("../../../../docs/loaders.md")
	check(t, err)
	for _, v := range Variables() {
		if !strings.Contains(string(page), "| `"+v.Name+"` |") {
			t.Errorf("the manual lacks %s", v.Name)
		}
	}
}

func call(action reconcile.Action, key, file string) *reconcile.Call {
	return &reconcile.Call{Step: reconcile.Step{Action: action, Package: key}, File: file, IdempotencyKey: "key-of-" + string(action)}
}

// describePost says what a request of the curl example carries.
func describePost(r *http.Request) (string, error) {
	stepFile, _, err := r.FormFile("step")
	if err != nil {
		return "", err
	}
	var step reconcile.Call
	if err := json.NewDecoder(stepFile).Decode(&step); err != nil {
		return "", err
	}
	file, header, err := r.FormFile("package")
	if err != nil {
		return "", err
	}
	var content io.Reader = file
	if header.Header.Get("Content-Type") == "application/x-tar" {
		archive := tar.NewReader(file)
		for h, err := archive.Next(); err == nil && h.Name != "./descriptor.json"; {
			h, err = archive.Next()
		}
		content = archive
	}
	data, err := io.ReadAll(content)
	return strings.Join([]string{r.Method, r.URL.Path, r.Header.Get("Idempotency-Key"), step.Package, string(data)}, " "), err
}

func TestCurlExample(t *testing.T) {
	if _, err := exec.LookPath("curl"); err != nil {
		t.Skip(err)
	}
	posts := make(chan string, 1)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path == "/reapply" {
			w.WriteHeader(http.StatusAccepted)
			return
		}
		if r.Header.Get("Authorization") != "Bearer right" {
			http.Error(w, "who are you", http.StatusUnauthorized)
			return
		}
		post, err := describePost(r)
		posts <- fmt.Sprint(post, " ", err)
	}))
	defer server.Close()
	l := documented(t, "loader-curl.sh")
	headers, file, folder := filepath.Join(l.Dir, "headers"), filepath.Join(l.Dir, `a;b,"c.json`), filepath.Join(l.Dir, "Sales")
	write(t, headers, "Authorization: Bearer right\n")
	write(t, file, "{}")
	write(t, filepath.Join(folder, "descriptor.json"), "described")
	t.Setenv("PLATFORM_URL", server.URL)
	t.Setenv("PLATFORM_HEADERS", headers)
	t.Setenv("no_proxy", "*")
	for want, c := range map[string]*reconcile.Call{
		`POST /install key-of-install a;b,"c {} <nil>`:     call(reconcile.Install, `a;b,"c`, file),
		"POST /update key-of-update Sales described <nil>": call(reconcile.Update, "Sales", folder),
	} {
		check(t, New(l).Load(t.Context(), c))
		if got := <-posts; got != want {
			t.Errorf("the server got %q, want %q", got, want)
		}
	}
	wantError(t, New(l).Load(t.Context(), call(reconcile.Reapply, "a", file)), "answered 202")
	write(t, headers, "Authorization: Bearer wrong\n")
	wantError(t, New(l).Load(t.Context(), call(reconcile.Remove, "a", file)), "answered 401: who are you")
}
