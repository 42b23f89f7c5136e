//go:build unix

package main

import (
	"fmt"
	"maps"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/google/uuid"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/creatio/sitetest"
)

// A deployment is a machine whose loader is the built-in one, with a stand-in site.
type deployment struct {
	*machine
	site *sitetest.Site
}

func newDeployment(t *testing.T, kind sitetest.Options, settings ...string) deployment {
	d := deployment{newMachine(t), sitetest.Start(t, kind)}
	d.write("password", sitetest.Secret+"\n")
	d.configure(append(settings, `source.repo = "repo"`, `source.path = "packages"`, fmt.Sprintf("loader.creatio.url = %q", d.site.URL),
		`loader.creatio.username = "Supervisor"`, `loader.creatio.password_file = "password"`, `loader.creatio.backup = false`)...)
	return d
}

func (d deployment) put(path, text string) {
	d.check(os.MkdirAll(filepath.Dir(d.path("repo/"+path)), 0o755))
	d.write("repo/"+path, text)
}

// define writes a package whose UId goes with its folder, whatever its name.
func (d deployment) define(folder, name string) {
	d.put("packages/"+folder+"/descriptor.json", fmt.Sprintf(`{"Descriptor": {"UId": %q, "Name": %q, "Maintainer": "Customer", "DependsOn": []}}`,
		uuid.NewSHA1(uuid.Nil, []byte(folder)), name))
}

// pass runs the program, and requires an exit code and what the site did.
func (d deployment) pass(code int, did string, args ...string) string {
	d.t.Helper()
	output := d.run(code, args...)
	if got := strings.Join(d.site.Events(), ", "); got != did {
		d.t.Fatalf("the site did %q, want %q; the output is:\n%s", got, did, output)
	}
	return output
}

func (d deployment) says(output, part string) {
	d.t.Helper()
	if !strings.Contains(output, part) {
		d.t.Errorf("the output lacks %q:\n%s", part, output)
	}
}

// killDuring kills a daemon once it has sent a request, which the site never answers.
func (d deployment) killDuring(method string, begin func()) {
	d.t.Helper()
	var begun atomic.Bool
	d.site.Next(method, func(w http.ResponseWriter, r *http.Request, _ func(http.ResponseWriter)) {
		begin()
		begun.Store(true)
		sitetest.Stall(w, r, nil)
	})
	daemon := d.start()
	d.until(method, begun.Load)
	d.check(daemon.cmd.Process.Kill())
	_ = daemon.cmd.Wait() // it reports the kill
}

func TestCreatioSiteFollowsTheRepository(t *testing.T) {
	t.Parallel()
	d := newDeployment(t, sitetest.Options{Framework: true})
	d.define("App", "App")
	d.define("Lib", "Lib")
	d.define("Old", "Old")
	d.put("packages/App/Schemas/Order/descriptor.json", "{}")
	d.put("packages/App/Files/obj/cache", "")
	d.put(".clio/clioignore", "**/obj")
	d.commit()
	d.pass(0, "", "--dry-run")
	if _, err := os.Stat(d.path("data")); err == nil {
		t.Error("the dry run made the data directory")
	}
	d.pass(0, "install App, install Lib, install Old")
	d.pass(0, "")
	d.site.Visit("App", func(p *sitetest.Package) {
		if got := slices.Sorted(maps.Keys(p.Files)); !slices.Equal(got, []string{"Schemas/Order/descriptor.json", "descriptor.json"}) {
			t.Errorf("the site got %q", got)
		}
		p.Schemas[0].Checksum = "edited"
	})
	d.says(d.pass(0, ""), "PlatformDrift")

	d.define("Lib", "Core")
	d.check(os.RemoveAll(d.path("repo/packages/Old")))
	d.commit()
	d.pass(0, "install Core, delete Old")
	if got := d.site.Names(); !slices.Equal(got, []string{"App", "Core"}) {
		t.Errorf("the site has %q", got)
	}
}

func TestCreatioSiteKeepsAPackageWhoseUIDIsCopied(t *testing.T) {
	t.Parallel()
	d := newDeployment(t, sitetest.Options{Framework: true})
	vendor := sitetest.Package{Name: "Vendor", UID: uuid.NewString()}
	d.site.Add(vendor)
	d.define("App", "App")
	d.define("Lib", "Lib")
	d.commit()
	d.pass(0, "install App, install Lib")

	d.define("App", "Lib")
	d.define("Lib", "App")
	d.commit()
	d.pass(0, "install App, install Lib", "--allow-remove")

	d.put("packages/Lib/descriptor.json", fmt.Sprintf(`{"Descriptor": {"UId": %q, "Name": "App", "DependsOn": []}}`, vendor.UID))
	d.commit()
	d.says(d.pass(1, "", "--allow-remove"), "it would replace the site's Vendor")
}

func TestCreatioSiteTakesAnApprovedChangeOfUID(t *testing.T) {
	t.Parallel()
	d := newDeployment(t, sitetest.Options{Framework: true})
	d.define("App", "App")
	d.commit()
	d.pass(0, "install App")

	d.put("packages/App/descriptor.json", fmt.Sprintf(`{"Descriptor": {"UId": %q, "Name": "App", "DependsOn": []}}`, uuid.NewString()))
	d.commit()
	d.pass(0, "install App", "--allow-remove")
	d.put("packages/App/Files/a.txt", "a")
	d.commit()
	d.pass(0, "install App")
}

func TestCreatioSiteIsAwaitedAfterAKill(t *testing.T) {
	t.Parallel()
	d := newDeployment(t, sitetest.Options{})
	d.define("App", "App")
	d.commit()
	d.killDuring("InstallPackage", func() { d.site.Log("Compiling") })

	d.site.Next("GetLogFile", nil, sitetest.After(func() {
		if early := d.site.Events(); len(early) > 0 {
			t.Errorf("while the first install ran, the site did %q", early)
		}
		d.site.Log("Package installation finished")
	}))
	d.pass(0, "install App, restart")
	d.pass(0, "")
}

func TestCreatioSiteIsBuiltOnceAndRestartedAfterAKill(t *testing.T) {
	t.Parallel()
	d := newDeployment(t, sitetest.Options{Framework: true}, "loader.creatio.compile = true")
	d.define("App", "App")
	d.put("packages/App/Files/Bin/App.dll", "MZ")
	d.commit()
	d.killDuring("Build", func() {})

	d.site.Next("Ping", sitetest.HangUp, sitetest.After(d.site.EndBuild))
	d.pass(0, "install App, compile, restart")
	d.pass(0, "")
}

func TestCreatioSiteTakesNoOtherFormat(t *testing.T) {
	t.Parallel()
	d := newDeployment(t, sitetest.Options{})
	d.define("App", "App")
	d.put("packages/glossary.json", `{"package": {"key": "glossary", "assets": {}}}`)
	d.commit()
	d.says(d.pass(1, "", "--dry-run"), "takes only Creatio packages")
	d.says(d.pass(1, ""), "takes only Creatio packages")
}

func TestCreatioSiteBesideACommandIsWrongUsage(t *testing.T) {
	t.Parallel()
	d := newDeployment(t, sitetest.Options{}, `loader.command = ["true"]`)
	d.define("App", "App")
	d.commit()
	d.says(d.pass(64, ""), "cannot use the loader of config.toml")
}
