package main

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/creatio/sitetest"
)

// sites are the stand-in Creatio sites of one script, by name.
type (
	sites    map[string]*sitetest.Site
	sitesKey struct{}
)

func cmdSite(ts *testscript.TestScript, args []string) {
	running := ts.Value(sitesKey{}).(sites)
	name, verb, args := args[0], args[1], args[2:]
	if verb == "start" {
		running[name] = startSite(ts, name, sitetest.Options{Framework: !slices.Contains(args, "core")})
		return
	}
	site := running[name]
	if site == nil {
		ts.Fatalf("no site %s was started", name)
	}
	switch verb {
	case "write":
		ts.Check(site.WriteFile(args[0], args[1], ts.ReadFile(args[2])))
	case "delete":
		ts.Check(site.DeleteFile(args[0], args[1]))
	case "unmark":
		site.Unmark(args[0])
	case "cat":
		site.Visit(args[0], func(p *sitetest.Package) { fmt.Fprint(ts.Stdout(), p.Files[args[1]]) })
	case "did":
		if got := site.Events(); !slices.Equal(got, args) {
			ts.Fatalf("the site did %q, want %q", got, args)
		}
	default:
		ts.Fatalf("a site cannot %s", verb)
	}
}

func startSite(ts *testscript.TestScript, name string, kind sitetest.Options) *sitetest.Site {
	const config = `[loader.creatio]
url = %q
username = %q
password_file = "site-password"
backup = false
`
	site := sitetest.New(kind)
	ts.Defer(site.Close)
	work := ts.Getenv("WORK")
	ts.Check(os.WriteFile(filepath.Join(work, "site-password"), []byte(sitetest.Secret), 0o600))
	ts.Check(os.WriteFile(filepath.Join(work, name+".toml"), fmt.Appendf(nil, config, site.URL, sitetest.Account), 0o644))
	return site
}
