package creatio

import (
	"crypto/rand"
	"fmt"
	"net/http"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/creatio/sitetest"
	"github.com/reconcile/reconcile/reconcile"
)

func TestInstallsOnEveryKindOfSite(t *testing.T) {
	t.Parallel()
	noise := make([]byte, 2<<20+1)
	rand.Read(noise)
	for name, kind := range map[string]struct {
		site   sitetest.Options
		adjust []func(*Options)
	}{
		"Core":                  {},
		"Framework":             {site: sitetest.Options{Framework: true}},
		"Framework in a folder": {site: sitetest.Options{Framework: true, Folder: "/crm"}},
		"newer CSRF cookie":     {site: sitetest.Options{CSRFCookie: "CRT_CSRF"}},
		"OAuth on Core":         {adjust: []func(*Options){asClient}},
		"OAuth on Framework":    {sitetest.Options{Framework: true}, []func(*Options){asClient}},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, kind.site, kind.adjust...)
			r.Next("UploadPackage", nil, sitetest.After(r.ExpireLogins))
			r.Next("InstallPackage", sitetest.After(r.ExpireLogins))
			r.check(r.load(reconcile.Install, "App", "Files/noise", string(noise)))
			r.did("back up App", "install App")
			r.Visit("App", func(p *sitetest.Package) {
				if p.Files["Files/noise"] != string(noise) {
					t.Error("the file did not arrive whole")
				}
			})
			if left, _ := os.ReadDir(r.options.Dir); len(left) > 0 {
				t.Errorf("it left %v", left)
			}
		})
	}
}

func TestOddKeyIsNoFileName(t *testing.T) {
	t.Parallel()
	r := newRig(t, sitetest.Options{})
	r.check(r.load(reconcile.Install, `../Отчёт "1"&`))
	r.did("back up _", `install ../Отчёт "1"&`)
}

func TestNothingIsInstalledAfterAnEarlierFault(t *testing.T) {
	t.Parallel()
	for method, want := range map[string]string{"UploadPackage": "cannot upload it", "CreateBackup": "backup = false"} {
		r := newRig(t, sitetest.Options{})
		for _, fault := range []sitetest.Fault{r.Refuse("the disk is full"), sitetest.Answer(200, ""), sitetest.HangUp} {
			r.Next(method, fault)
			r.fails(r.load(reconcile.Install, "App"), want, "nothing was installed")
			r.did()
		}
	}
}

func TestBackupCanBeLeftOut(t *testing.T) {
	t.Parallel()
	r := newRig(t, sitetest.Options{}, withoutBackup)
	r.check(r.load(reconcile.Install, "App"))
	r.did("install App")
}

func TestRefusalQuotesOnlyNewLines(t *testing.T) {
	t.Parallel()
	var logged []string
	r := newRig(t, sitetest.Options{}, func(o *Options) { o.OnLine = func(line string) { logged = append(logged, line) } })
	r.Log("an old story")
	r.Next("InstallPackage", r.Refuse("Packages installation failed", "see /Login/ with "+sitetest.Secret, "the column is in use"))
	err := r.load(reconcile.Update, "App")
	r.refused(err, "the site refused: Packages installation failed; its log says:\nsee /Login/ with ***\nthe column is in use")
	if want := []string{"see /Login/ with ***", "the column is in use"}; !slices.Equal(logged, want) {
		t.Errorf("it passed on %q, want %q", logged, want)
	}
	r.check(r.load(reconcile.Update, "App")) // a refusal leaves nothing to wait for
}

func TestLongLogKeepsItsCauses(t *testing.T) {
	t.Parallel()
	r := newRig(t, sitetest.Options{})
	lines := []string{"Order.cs(1,2) error CS1002: ; expected"}
	for i := range 500 {
		lines = append(lines, fmt.Sprint("step ", i))
	}
	r.Next("InstallPackage", r.Refuse("failed", append(lines, strings.Repeat("x", 990)+sitetest.Secret+strings.Repeat("x", 1<<20))...))
	err := r.load(reconcile.Update, "App")
	r.fails(err, "error CS1002: ; expected\n…\n", "step 499")
	if len(err.Error()) > 2000 || strings.Contains(err.Error(), "open") {
		t.Errorf("the error is long, or has a part of the secret: %.3000s", err)
	}
}

func TestLocallyModifiedSchemaIsExplained(t *testing.T) {
	t.Parallel()
	const line = `Unable to install Schema "Order", because the element has been modified locally.`
	r := newRig(t, sitetest.Options{})
	r.Next("InstallPackage",
		r.Refuse("Packages installation failed", line, "Package installation finished"),
		sitetest.After(func() { r.Log(line) }))
	for range 2 {
		r.refused(r.load(reconcile.Update, "App"), "only a part of the package", "mark the element as unchanged", line)
	}
	r.check(r.load(reconcile.Update, "App"))
}

func TestUnreadableLogFailsNoInstall(t *testing.T) {
	t.Parallel()
	r := newRig(t, sitetest.Options{})
	r.Log("Schema Old has been modified locally")
	page := sitetest.Answer(200, "<html>500 - Internal Server Error</html>")
	r.Next("GetLogFile", page, nil, page, page, nil, page)
	r.check(r.load(reconcile.Update, "App"))
	r.check(r.load(reconcile.Update, "App"))
	r.Next("InstallPackage", r.Refuse("no"))
	r.refused(r.load(reconcile.Update, "App"), "the site refused: no", "its log cannot be read")
}

func TestRequestThatIsTurnedAwayLeavesNoDoubt(t *testing.T) {
	t.Parallel()
	r := newRig(t, sitetest.Options{})
	r.Next("InstallPackage", sitetest.Answer(http.StatusBadRequest, "blocked by\nthe firewall"))
	r.refused(r.load(reconcile.Update, "App"), "answered 400 with this: blocked by the firewall")
	r.check(r.load(reconcile.Update, "App"))
}

func TestCopiedUIDReplacesNoOtherPackage(t *testing.T) {
	t.Parallel()
	r := newRig(t, sitetest.Options{})
	r.add("Vendor")
	call := r.call(reconcile.Install, "Copy", "descriptor.json", descriptorOf("Copy", uidOf("Vendor")))
	r.fails(r.Load(t.Context(), call), "it would replace the site's Vendor")
	r.did()

	call.OtherNames = []string{"Vendor"}
	r.check(r.Load(t.Context(), call))
	r.did("back up Copy", "install Copy")
}

func TestNameOfAnotherPackageIsNotTaken(t *testing.T) {
	t.Parallel()
	r := newRig(t, sitetest.Options{})
	r.Add(sitetest.Package{Name: "App", UID: uidOf("Theirs")})
	r.add("Draft")
	r.Next("UploadPackage", sitetest.After(func() { t.Error("it uploaded") }))
	rename := r.call(reconcile.Update, "App", "descriptor.json", descriptorOf("App", uidOf("Draft")))
	rename.OtherNames = []string{"Draft"}
	r.refused(r.Load(t.Context(), rename), uidOf("Theirs"), uidOf("Draft"))
	r.refused(r.load(reconcile.Install, "App"), uidOf("Theirs"), uidOf("App"))
	r.refused(r.load(reconcile.Update, "App"), uidOf("Theirs"), uidOf("App"))
	r.refused(r.load(reconcile.Install, "APP"), uidOf("Theirs"), uidOf("APP"))
}

func TestMarkedSchemaIsRefusedUntilItIsUnmarked(t *testing.T) {
	t.Parallel()
	r := newRig(t, sitetest.Options{}, withoutBackup)
	r.check(r.load(reconcile.Install, "App", schema("Order")...))
	r.check(r.WriteFile("App", "Schemas/Order/metadata.json", "{}"))
	r.refused(r.load(reconcile.Update, "App", schema("Order")...), `"Order"`, "reconcile pull App", "mark the element as unchanged")
	r.Unmark("App")
	r.check(r.load(reconcile.Update, "App", schema("Order")...))
	r.did("install App", "refuse App", "install App")

	r.Next("InstallPackage", r.Refuse("Order has been modified locally"))
	r.refused(r.load(reconcile.Update, "App"), "mark the element as unchanged", "Order has been")
}

func TestSmartActivationIsExplained(t *testing.T) {
	t.Parallel()
	r := newRig(t, sitetest.Options{})
	smart := strings.Replace(descriptorOf("App", uidOf("App")), `"Name"`, `"InstallBehavior": 1, "Name"`, 1)
	r.refused(r.load(reconcile.Install, "App", "descriptor.json", smart), "Object reference", "smart activation", "InstallBehavior to 0", "reconcile adopt App")

	r.Next("InstallPackage", r.Refuse("no"))
	if err := r.load(reconcile.Install, "App"); err == nil || strings.Contains(err.Error(), "activation") {
		t.Errorf("for a package without smart activation, the error is %v", err)
	}
}

func TestOnlyCreatioPackagesAreTaken(t *testing.T) {
	t.Parallel()
	r := newRig(t, sitetest.Options{})
	r.check(r.Check("App", "Creatio"))
	r.check(r.Check("App", ""))
	r.fails(r.Check("crm", "Dawiso"), "crm is in the format of Dawiso")
	r.fails(r.Check("leave", "InstallHub"), "leave is in the format of InstallHub")
}
