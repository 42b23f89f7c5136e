package creatio

import (
	"net/http"
	"slices"
	"testing"
	"time"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/creatio/sitetest"
	"github.com/reconcile/reconcile/reconcile"
)

var unavailable = sitetest.Answer(http.StatusServiceUnavailable, "")

// outage returns more failures than a loader that does not wait would sit through.
func outage() []sitetest.Fault { return slices.Repeat([]sitetest.Fault{unavailable}, 3*mostAttempts) }

func TestPassOutlastsEachRecycle(t *testing.T) {
	t.Parallel()
	r := newRig(t, sitetest.Options{Framework: true, Recycles: true}, withoutBackup)
	r.add("Old")
	r.Next("Ping", outage()...)
	r.check(r.load(reconcile.Install, "Lib"))
	r.check(r.load(reconcile.Remove, "Old"))
	r.check(r.load(reconcile.Install, "App"))
	r.Recycle()
	r.list()
	r.Recycle()
	r.check(r.Finish(t.Context()))
	r.Recycle()
	r.list()
	r.did("install Lib", "delete Old", "install App")

	r.Recycle()
	r.refused(r.listError(), "answered 503") // this list starts another pass
}

func TestRecycleMayBeginAtAnyRequest(t *testing.T) {
	t.Parallel()
	for _, method := range []string{"SelectQuery", "UploadPackage", "CreateBackup", "GetLogFile", "InstallPackage", "DeletePackage"} {
		t.Run(method, func(t *testing.T) {
			r := newRig(t, sitetest.Options{Framework: true})
			r.waits.firstLine = 0
			r.check(r.load(reconcile.Install, "Lib"))
			r.Next(method, sitetest.After(r.Recycle))
			r.check(r.load(reconcile.Install, "App"))
			r.check(r.load(reconcile.Remove, "Lib"))
			if got := r.Names(); !slices.Equal(got, []string{"App"}) {
				t.Errorf("the site has %q", got)
			}
		})
	}
}

func TestBuildThatRanIntoARecycleIsSentAgain(t *testing.T) {
	t.Parallel()
	r := newRig(t, sitetest.Options{Framework: true, GoodBuild: sitetest.Answers}, compiling, withoutBackup)
	r.check(r.load(reconcile.Install, "App"))
	r.EndBuild() // the site has a history
	r.waits.nextProject = time.Millisecond
	r.Next("Build", func(w http.ResponseWriter, req *http.Request, _ func(http.ResponseWriter)) {
		r.Recycle()
		unavailable(w, req, nil)
	})
	r.check(r.Finish(t.Context()))
	r.did("install App", "compile", "compile")
}

func TestRecycleWhoseRequestsHang(t *testing.T) {
	t.Parallel()
	r := newRig(t, sitetest.Options{Framework: true, HangsWhenDown: true}, withoutBackup)
	r.check(r.load(reconcile.Install, "App"))
	r.waits.glance = 100 * time.Millisecond
	r.Recycle()
	if got := r.list(); len(got) != 1 {
		t.Errorf("it lists %v", got)
	}
}

func TestWaitForARecycleEndsWithTheTimeOut(t *testing.T) {
	t.Parallel()
	r := newRig(t, sitetest.Options{Framework: true})
	r.check(r.load(reconcile.Install, "Lib"))
	r.Close()
	r.options.Timeout = 50 * time.Millisecond
	r.undecided(r.load(reconcile.Install, "App"), "the site is not ready", "loader.timeout")
	r.options.Timeout = time.Hour
	r.refused(r.listError(), "cannot reach")
}

func TestSiteThatIsDownLongAfterAChangeIsNotAwaited(t *testing.T) {
	t.Parallel()
	r := newRig(t, sitetest.Options{Framework: true})
	r.check(r.load(reconcile.Install, "Lib"))
	r.waits.recycle = 0
	r.Recycle()
	r.refused(r.listError(), "answered 503")
}
