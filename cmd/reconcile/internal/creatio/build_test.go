package creatio

import (
	"context"
	"fmt"
	"net/http"
	"os"
	"testing"
	"time"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/creatio/sitetest"
	"github.com/reconcile/reconcile/reconcile"
)

func (r *rig) addBadCode() {
	r.Add(sitetest.Package{Name: "Bad", UID: uidOf("Bad"), Files: map[string]string{"Files/Rules.cs": sitetest.BadCode}})
}

func TestGoodBuildIsSentOnce(t *testing.T) {
	t.Parallel()
	for _, end := range []sitetest.BuildEnd{sitetest.Resets, sitetest.Hangs, sitetest.Answers} {
		for _, kind := range []sitetest.Options{{}, {NoHistory: true}, {NoVerdict: true}, {NoHistory: true, NoVerdict: true}} {
			t.Run(fmt.Sprint(end, kind.NoHistory, kind.NoVerdict), func(t *testing.T) {
				kind.Framework, kind.GoodBuild = true, end
				r := newRig(t, kind, compiling)
				r.check(r.Finish(t.Context()))
				r.did("compile")
				if left, _ := os.ReadDir(r.options.Dir); len(left) > 0 || !r.IsUp() {
					t.Errorf("it left %v, and up is %t", left, r.IsUp())
				}
			})
		}
	}
}

func TestFailedBuildRestartsNothing(t *testing.T) {
	t.Parallel()
	r := newRig(t, sitetest.Options{}, compiling)
	r.Next("Build", sitetest.Answer(http.StatusNotFound, ""), r.Refuse("busy"), sitetest.Answer(200, `{"success": false, "buildResult": 1, "errors": [
		{"fileName": "Old.cs", "errorText": "unused", "warning": true},
		{"fileName": "Order.cs", "line": 3, "column": 7, "errorNumber": "CS1002", "errorText": "; expected"},
		"in another form"]}`))
	r.refused(r.Finish(t.Context()), "cannot compile", "answered 404")
	r.refused(r.Finish(t.Context()), "cannot compile", "busy")
	r.refused(r.Finish(t.Context()), "configuration:\nOrder.cs(3,7): error CS1002: ; expected\n", "in another form")
	r.did()
}

// The verdict of the build before is a success, and this build fails much later.
func TestEarlierVerdictIsNotRead(t *testing.T) {
	t.Parallel()
	for name, end := range map[string]sitetest.Fault{"reset": sitetest.HangUp, "gateway": sitetest.Answer(http.StatusGatewayTimeout, ""), "open": sitetest.Stall} {
		for _, kind := range []sitetest.Options{{}, {NoHistory: true}, {NoVerdict: true}} {
			t.Run(fmt.Sprint(name, kind.NoHistory, kind.NoVerdict), func(t *testing.T) {
				r := newRig(t, kind, compiling)
				r.EndBuild()
				r.addBadCode()
				r.Next("Build", func(w http.ResponseWriter, req *http.Request, _ func(http.ResponseWriter)) {
					r.afterLooks(2, r.CompileProject)
					r.afterLooks(2, func() { r.EndBuild(); r.Recycle() })
					end(w, req, nil)
				})
				r.refused(r.Finish(t.Context()), "Rules.Bad.cs(1,1): error CS1029")
				r.did("compile", "compile")
			})
		}
	}
}

// leaveBuilding gives up on a build that has begun, and starts a new loader.
func (r *rig) leaveBuilding() {
	ctx, giveUp := context.WithCancel(r.t.Context())
	r.Next("Build", func(w http.ResponseWriter, req *http.Request, _ func(http.ResponseWriter)) {
		giveUp()
		sitetest.Stall(w, req, nil)
	})
	r.undecided(r.Finish(ctx), "the outcome of compiling is unknown", r.notes.build.path)
	r.start(r.options)
}

func TestNextPassWaitsForTheSameBuild(t *testing.T) {
	t.Parallel()
	r := newRig(t, sitetest.Options{Framework: true}, compiling)
	r.leaveBuilding()
	ctx, giveUp := context.WithCancel(t.Context())
	r.afterLooks(3, giveUp)
	r.undecided(r.Finish(ctx), "the outcome of compiling is unknown")
	r.did()

	r.EndBuild() // and the reload goes unseen
	r.start(r.options)
	r.waits.nextProject = time.Millisecond
	r.check(r.Finish(t.Context()))
	r.did("compile")
}

func TestStepWaitsForABuildAndOutdatesIt(t *testing.T) {
	t.Parallel()
	r := newRig(t, sitetest.Options{Framework: true}, compiling, withoutBackup)
	r.leaveBuilding()
	r.afterLooks(3, func() { r.EndBuild(); r.Recycle() })
	r.check(r.load(reconcile.Install, "App"))
	r.check(r.Finish(t.Context()))
	r.did("compile", "install App", "compile")
}

func TestLostBuildIsSentAgain(t *testing.T) {
	t.Parallel()
	r := newRig(t, sitetest.Options{Framework: true, GoodBuild: sitetest.Answers}, compiling)
	r.leaveBuilding()
	r.waits.silence = 0
	r.Next("Build", sitetest.HangUp)
	r.refused(r.Finish(t.Context()), "no trace of the build")
	r.waits.silence = time.Hour
	r.check(r.Finish(t.Context()))
	r.did("compile")
}

func TestFailedRestartDoesNotBuildAgain(t *testing.T) {
	t.Parallel()
	r := newRig(t, sitetest.Options{}, compiling)
	r.Next("RestartApp", r.Refuse("not now"))
	r.refused(r.Finish(t.Context()), "cannot restart")
	r.start(r.options)
	r.check(r.Finish(t.Context()))
	r.did("compile", "restart")
}

func TestWhenABuildIsOver(t *testing.T) {
	t.Parallel()
	rows := func(ids ...string) traceMark { return traceMark{Rows: append([]string{}, ids...)} }
	type look struct {
		minute  int
		wasDown bool
		mark    traceMark
	}
	old, none := rows("a"), traceMark{}
	for name, story := range map[string]struct {
		build  build
		isOpen bool
		looks  []look // it is running at all but the last
		want   buildState
	}{
		"reload after a row":     {build{Before: old}, true, []look{{0, false, rows("b", "a")}, {1, true, rows("c", "b")}}, ended},
		"reload before the rows": {build{Before: old}, false, []look{{0, true, old}, {1, false, rows("b")}, {2, false, rows("c")}, {4, false, rows("c")}}, ended},
		"reload and no row":      {build{Before: old}, false, []look{{0, true, old}, {1, false, old}, {2, false, old}}, lost},
		"history is never kept":  {build{Before: rows()}, false, []look{{0, true, rows()}, {2, false, rows()}}, ended},
		"cut by a proxy":         {build{Before: old, WasCut: true}, false, []look{{0, false, old}, {9, false, old}, {10, false, old}}, lost},
		"slow, and still open":   {build{Before: old}, true, []look{{0, false, old}, {60, false, old}}, running},
		"no history, reload":     {build{}, true, []look{{0, false, none}, {5, false, none}, {6, true, none}}, ended},
		"no history, cut":        {build{WasCut: true}, false, []look{{0, false, none}, {2, false, none}}, ended},
		"no history, a kill":     {build{}, false, []look{{0, false, none}, {9, false, none}, {10, false, none}}, lost},
		"no history, a 503":      {build{WasTurnedAway: true}, false, []look{{0, true, none}, {2, false, none}}, lost},
		"only the verdict":       {build{Before: traceMark{Verdict: "x"}}, false, []look{{0, false, traceMark{Verdict: "y"}}, {2, false, traceMark{Verdict: "y"}}}, ended},
		"the clock is reset":     {build{Before: old}, false, []look{{999, false, rows("b")}, {0, false, rows("b")}, {2, false, rows("b")}}, ended},
	} {
		b := story.build
		b.Seen = b.Before
		for i, look := range story.looks {
			b.IsDown = look.wasDown
			want := running
			if i == len(story.looks)-1 {
				want = story.want
			}
			now := time.Unix(int64(60*look.minute), 0)
			if got := b.observe(look.mark, story.isOpen, now, waits{nextProject: 2 * time.Minute, silence: 10 * time.Minute}); got != want {
				t.Errorf("%s: at minute %d the state is %d, want %d", name, look.minute, got, want)
			}
		}
	}
}
