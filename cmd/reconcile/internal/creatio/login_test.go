package creatio

import (
	"encoding/pem"
	"fmt"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/creatio/sitetest"
	"github.com/reconcile/reconcile/reconcile"
)

func TestWrongSecretIsTriedOnce(t *testing.T) {
	t.Parallel()
	r := newRig(t, sitetest.Options{})
	r.write(r.options.Site.SecretFile, "shut sesame")
	r.fails(r.listError(), "cannot log in", "the password in "+r.options.Site.SecretFile, "Wrong password: ***")
	r.did("refuse login")

	r.write(r.options.Site.SecretFile, sitetest.Secret)
	r.list()
}

func TestFaultsOfOAuth(t *testing.T) {
	t.Parallel()
	r := newRig(t, sitetest.Options{}, asClient)
	r.Next("token", sitetest.Answer(200, `{"token": "sesame"}`))
	r.fails(r.listError(), "no access_token")
	r.write(r.options.Site.SecretFile, "shut sesame")
	r.fails(r.listError(), "check client_id", "invalid_client")
}

func TestEachSignOfALapsedLogin(t *testing.T) {
	t.Parallel()
	for _, sign := range []sitetest.Fault{
		sitetest.Answer(200, `<html><form action="/Login/Login.html"></html>`),
		sitetest.Answer(500, `{"Message": "Authentication failed."}`),
		sitetest.Answer(401, ""),
		sitetest.Answer(403, ""),
		sitetest.Redirect("/Login/NuiLogin.aspx?ReturnUrl=x"),
	} {
		r := newRig(t, sitetest.Options{})
		r.Next("InstallPackage", sign, nil, sign, sign)
		r.check(r.load(reconcile.Update, "App"))
		r.fails(r.load(reconcile.Update, "App"), "does not accept the login of Supervisor")
	}
}

func TestProbeBlamesTheLoginOnlyIfItIsNew(t *testing.T) {
	t.Parallel()
	r := newRig(t, sitetest.Options{})
	r.list()
	r.Next("SelectQuery", sitetest.Answer(401, ""), sitetest.Answer(401, ""))
	r.fails(r.probe(t.Context()), "as it does when it restarts")
	r.fails(r.probe(t.Context()), "does not accept the login")
}

func TestLapseThatBreaksAnUpload(t *testing.T) {
	t.Parallel()
	r := newRig(t, sitetest.Options{})
	r.Next("UploadPackage", func(w http.ResponseWriter, req *http.Request, _ func(http.ResponseWriter)) {
		r.ExpireLogins()
		sitetest.HangUp(w, req, nil)
	})
	r.check(r.load(reconcile.Update, "App"))
	r.did("back up App", "install App")
}

func TestCookiesOutlastALogin(t *testing.T) {
	t.Parallel()
	r := newRig(t, sitetest.Options{})
	r.Next("SelectQuery", func(w http.ResponseWriter, _ *http.Request, serve func(http.ResponseWriter)) {
		http.SetCookie(w, &http.Cookie{Name: "StickySession", Path: "/"})
		serve(w)
		r.ExpireLogins()
	})
	r.Next("InstallPackage", func(w http.ResponseWriter, req *http.Request, serve func(http.ResponseWriter)) {
		if _, err := req.Cookie("StickySession"); err != nil {
			t.Error("the install would go to another node")
		}
		serve(w)
	})
	r.check(r.load(reconcile.Update, "App"))
}

func TestNoRedirectIsFollowed(t *testing.T) {
	t.Parallel()
	elsewhere := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) { t.Errorf("%s went elsewhere", r.URL) }))
	defer elsewhere.Close()
	for method, adjust := range map[string][]func(*Options){"Login": nil, "token": {asClient}, "UploadPackage": nil, "InstallPackage": {asClient}} {
		r := newRig(t, sitetest.Options{}, adjust...)
		r.Next(method, sitetest.Redirect(elsewhere.URL+"/"+method+"?key=sesame"))
		r.fails(r.load(reconcile.Update, "App"), "redirects to "+elsewhere.URL)
	}
}

func TestEchoedCredentialsAreHidden(t *testing.T) {
	t.Parallel()
	for _, adjust := range [][]func(*Options){nil, {asClient}} {
		r := newRig(t, sitetest.Options{}, adjust...)
		r.Next("CreateBackup", func(w http.ResponseWriter, req *http.Request, _ func(http.ResponseWriter)) {
			ticket := strings.TrimPrefix(req.Header.Get("Authorization"), "Bearer ")
			if cookie, err := req.Cookie(".ASPXAUTH"); err == nil {
				ticket = cookie.Value
			}
			http.Error(w, fmt.Sprintf("for %s and %q", ticket, sitetest.Secret), http.StatusBadRequest)
		})
		r.fails(r.load(reconcile.Update, "App"), `for *** and "***"`)
	}
}

func TestCertificateIsVerified(t *testing.T) {
	t.Parallel()
	r := newRig(t, sitetest.Options{TLS: true})
	r.fails(r.listError(), "cannot trust", "ca_file")

	o := r.options
	o.Site.CAFile = filepath.Join(t.TempDir(), "ca.pem")
	r.write(o.Site.CAFile, string(r.Certificate().Raw))
	_, err := New(o)
	r.fails(err, "ca.pem has no certificate")

	r.write(o.Site.CAFile, string(make([]byte, 16<<20+1)))
	_, err = New(o)
	r.fails(err, "ca.pem is larger than 16 MiB")

	r.write(o.Site.CAFile, string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: r.Certificate().Raw})))
	r.start(o)
	r.list()
}

func TestWrongAddress(t *testing.T) {
	t.Parallel()
	r := newRig(t, sitetest.Options{}, func(o *Options) { o.Site.URL += "elsewhere" })
	r.fails(r.listError(), "a web page", "check that url")

	r = newRig(t, sitetest.Options{})
	r.Next("SelectQuery", sitetest.Answer(500, "broken"))
	r.fails(r.listError(), "as .NET Core or as .NET Framework", "broken")
}

func TestTimeOut(t *testing.T) {
	t.Parallel()
	r := newRig(t, sitetest.Options{}, func(o *Options) { o.Timeout = time.Millisecond })
	r.Next("Login", sitetest.Stall)
	r.fails(r.listError(), "timed out after 1ms (loader.timeout)")
}
