package creatio

import (
	"context"
	"net/http"
	"testing"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/creatio/sitetest"
	"github.com/reconcile/reconcile/reconcile"
)

const rules = "Schemas/Rules/Rules.cs"

func TestRetryAfterACompilerErrorFailsUntilTheSiteCompiles(t *testing.T) {
	t.Parallel()
	for _, compile := range []bool{false, true} {
		r := newRig(t, sitetest.Options{Framework: true}, withoutBackup, func(o *Options) { o.Compile = compile })
		r.refused(r.load(reconcile.Install, "App", rules, sitetest.BadCode), "error CS1029")
		r.did("refuse App")
		for range 2 {
			r.start(r.options)
			r.refused(r.load(reconcile.Install, "App", rules, sitetest.BadCode), "does not compile", "error CS1029")
			r.did("install App", "compile")
		}
		r.check(r.load(reconcile.Install, "App", rules, "mended"))
		r.check(r.Finish(t.Context()))
		r.did("install App", "compile")

		r.check(r.load(reconcile.Update, "App", rules, "changed"))
		r.did("install App")
	}
}

func TestErrorInAnotherPackageFailsOnlyTheFinish(t *testing.T) {
	t.Parallel()
	r := newRig(t, sitetest.Options{Framework: true}, withoutBackup)
	r.addBadCode()
	r.refused(r.load(reconcile.Install, "Lib", "Files/Lib.cs", "sound"), "Rules.Bad.cs")
	r.check(r.load(reconcile.Install, "Lib", "Files/Lib.cs", "sound"))
	r.check(r.load(reconcile.Install, "Other"))
	r.refused(r.Finish(t.Context()), "cannot compile", "Rules.Bad.cs")
	r.did("refuse Lib", "install Lib", "compile", "install Other", "compile")

	r.check(r.load(reconcile.Remove, "Bad"))
	r.check(r.Finish(t.Context()))
	r.check(r.Finish(t.Context()))
	r.did("delete Bad", "compile")
}

func TestCompilerErrorIsNoticedWithoutTheReply(t *testing.T) {
	t.Parallel()
	for name, lose := range map[string]func(r *rig, giveUp func()){
		"the reply is lost": func(r *rig, _ func()) { r.Next("InstallPackage", sitetest.DoneBut(sitetest.HangUp)) },
		"the log is lost":   func(r *rig, _ func()) { r.Next("GetLogFile", nil, sitetest.Answer(http.StatusNotFound, "")) },
		"both are lost": func(r *rig, giveUp func()) {
			r.Next("InstallPackage", sitetest.DoneBut(func(w http.ResponseWriter, req *http.Request, _ func(http.ResponseWriter)) {
				giveUp()
				sitetest.Stall(w, req, nil)
			}))
			r.Next("GetLogFile", nil, sitetest.HangUp)
		},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, sitetest.Options{})
			ctx, giveUp := context.WithCancel(t.Context())
			lose(r, giveUp)
			call := r.call(reconcile.Install, "App", rules, sitetest.BadCode)
			r.fails(r.Load(ctx, call))
			r.start(r.options)
			r.refused(r.Load(t.Context(), call), "does not compile")
		})
	}
}
