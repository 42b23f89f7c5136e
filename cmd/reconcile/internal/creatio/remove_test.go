package creatio

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/creatio/sitetest"
	"github.com/reconcile/reconcile/reconcile"
)

func TestRemovalDeletesOnlyItsOwnPackage(t *testing.T) {
	t.Parallel()
	// App is removed, and may be on the site as Draft. "A=B" is the name A with the UId of B.
	for _, c := range []struct {
		site, did, fails string
		uidLost          bool
	}{
		{site: "App=App Lib=Lib", did: "delete App"},
		{site: "Lib=Lib"},
		{site: "Draft=App", did: "delete Draft"},
		{site: "App=Other Draft=App", did: "delete Draft"},
		{site: "App=App Draft=Other", did: "delete App"},
		{site: "Draft=Other"},
		{site: "Theirs=App"},
		{site: "App=Other", fails: "is not the package that was installed"},
		{site: "App=Other App=App", fails: "cannot be told which"},
		{site: "APP=Other App=App", fails: "cannot be told which"},
		{site: "Draft=App", uidLost: true, did: "delete Draft"},
		{site: "App=App Draft=Other", uidLost: true, fails: "either may be this package"},
	} {
		t.Run(c.site, func(t *testing.T) {
			r := newRig(t, sitetest.Options{})
			for entry := range strings.FieldsSeq(c.site) {
				name, owner, _ := strings.Cut(entry, "=")
				r.Add(sitetest.Package{Name: name, UID: uidOf(owner)})
			}
			call := r.call(reconcile.Remove, "App", "stub.json", `{"package": {"key": "App"}}`)
			call.RenamedFrom, call.OtherNames = "First", []string{"First", "Draft"}
			if c.uidLost {
				call.File = filepath.Join(call.File, "stub.json")
			}
			err := r.Load(t.Context(), call)
			if c.fails == "" {
				r.check(err)
			} else {
				r.fails(err, c.fails, "nothing was deleted")
			}
			if got := strings.Join(r.Events(), ", "); got != c.did {
				t.Errorf("the site did %q, want %q", got, c.did)
			}
		})
	}
}

func TestRemovalGoesByWhatTheSiteHas(t *testing.T) {
	t.Parallel()
	r := newRig(t, sitetest.Options{})
	r.add("App", "Lib")
	r.Next("DeletePackage", r.Refuse("Lib depends on it"), sitetest.Answer(200, `{"success": true}`),
		sitetest.DoneBut(r.Refuse("a late error")), sitetest.DoneBut(sitetest.Answer(200, "")))
	r.refused(r.load(reconcile.Remove, "App"), "Lib depends on it")
	r.refused(r.load(reconcile.Remove, "App"), "still has App")
	r.check(r.load(reconcile.Remove, "App"))
	r.undecided(r.load(reconcile.Remove, "Lib"), "the outcome is unknown")
	r.check(r.load(reconcile.Remove, "Lib"))
	r.did("delete App", "delete Lib")
}

func TestUIDIsReadAsTheEngineReadsIt(t *testing.T) {
	t.Parallel()
	const uid = "0a1b2c3d-0000-0000-0000-00000000000f"
	for text, want := range map[string]string{
		"\ufeff{\"descriptor\": {\"uid\": \"{" + strings.ToUpper(uid) + "}\"}}\x1a":             uid,
		"{/* a */ \"Descriptor\": { // b\r\"UId\": \"" + uid + "\", \"Name\": \"\ufffd\",}} //": uid,
		`{"Descriptor": {"UId": "00000000-0000-0000-0000-000000000000"}}`:                       "",
		`{"Descriptor": {"UId": null}}`:                                                         "",
	} {
		got, err := uidInFile(t, text)
		if got != want || err != nil {
			t.Errorf("%q: got %q, %v", text, got, err)
		}
	}
}

func TestDescriptorBeyondTheLimitsIsAnError(t *testing.T) {
	t.Parallel()
	for want, descriptor := range map[string]string{
		"descriptor.json: 1:257: arrays and objects are nested more than 256 deep": strings.Repeat("[", 3<<20),
		"more than 250000 values": "[" + strings.Repeat("0,", 250_000) + "]",
	} {
		if _, err := uidInFile(t, descriptor); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func uidInFile(t *testing.T, descriptor string) (string, error) {
	t.Helper()
	folder := t.TempDir()
	if err := os.WriteFile(filepath.Join(folder, "descriptor.json"), []byte(descriptor), 0o644); err != nil {
		t.Fatal(err)
	}
	d, err := descriptorIn(folder)
	return d.uid, err
}
