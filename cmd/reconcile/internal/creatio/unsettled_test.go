package creatio

import (
	"context"
	"errors"
	"net/http"
	"testing"
	"time"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/creatio/sitetest"
	"github.com/reconcile/reconcile/reconcile"
)

func TestNoVerdictIsNoSuccess(t *testing.T) {
	t.Parallel()
	for name, fault := range map[string]sitetest.Fault{
		"empty":      sitetest.Answer(200, ""),
		"no verdict": sitetest.Answer(200, "{}"),
		"mistyped":   sitetest.Answer(200, `{"success": "false"}`),
		"cut short":  sitetest.Answer(200, `{"success": true`),
		"gateway":    sitetest.Answer(http.StatusGatewayTimeout, `<a href="/Login/">Log in</a>`),
		"hung up":    sitetest.HangUp,
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, sitetest.Options{})
			r.Next("InstallPackage", sitetest.DoneBut(fault))
			r.undecided(r.load(reconcile.Install, "App"), "the outcome is unknown", "Saving App")
			r.did("back up App", "install App")
			r.check(r.load(reconcile.Install, "App"))
			r.did("back up App", "install App")
		})
	}
}

// leaveRunning gives up on an install that has begun, and starts a new loader.
func (r *rig) leaveRunning() {
	r.Log("Package installation finished")
	ctx, giveUp := context.WithCancelCause(r.t.Context())
	r.Next("InstallPackage", func(w http.ResponseWriter, req *http.Request, _ func(http.ResponseWriter)) {
		r.Log("Compiling")
		giveUp(errors.New("out of time"))
		sitetest.Stall(w, req, nil)
	})
	r.undecided(r.Load(ctx, r.call(reconcile.Install, "Slow")), "the outcome is unknown", "out of time", "Compiling")
	r.did("back up Slow")
	r.start(r.options)
}

func TestNothingBeginsWhileAnInstallMayBeRunning(t *testing.T) {
	t.Parallel()
	for name, next := range map[string]func(*rig, context.Context) error{
		"install": func(r *rig, ctx context.Context) error { return r.Load(ctx, r.call(reconcile.Install, "App")) },
		"remove":  func(r *rig, ctx context.Context) error { return r.Load(ctx, r.call(reconcile.Remove, "Old")) },
		"finish":  func(r *rig, ctx context.Context) error { return r.Finish(ctx) },
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, sitetest.Options{})
			r.add("Old")
			r.leaveRunning()

			ctx, giveUp := context.WithCancel(t.Context())
			r.Next("GetLogFile", nil, sitetest.HangUp, nil, sitetest.After(giveUp))
			r.undecided(next(r, ctx), "an earlier install of Slow may still be running", r.notes.install.path)
			r.did()

			r.Next("GetLogFile", nil, nil, sitetest.After(func() {
				r.did()
				r.Log("Package installation finished")
			}))
			r.check(next(r, t.Context()))
			if len(r.Events()) == 0 {
				t.Error("it did not go on")
			}
		})
	}
}

func TestDamagedNoteStillCounts(t *testing.T) {
	t.Parallel()
	r := newRig(t, sitetest.Options{})
	r.Log("Package installation finished")
	r.write(r.notes.install.path, "{")
	ctx, giveUp := context.WithCancel(t.Context())
	r.Next("GetLogFile", nil, nil, sitetest.After(giveUp))
	r.undecided(r.Load(ctx, r.call(reconcile.Install, "App")), "may still be running")
	r.did()
}

func TestWhenAnInstallIsOver(t *testing.T) {
	t.Parallel()
	const old, end = "Saving A\nPackage installation finished\n", "Package installation finished\n"
	type look struct {
		minute int
		log    string
	}
	for name, story := range map[string]struct {
		before logMark
		looks  []look // it is over at the last, and not before
	}{
		"it ends":            {markOf(old), []look{{0, old + "Saving B\n"}, {1, old + "Saving B\n" + end}}},
		"it never began":     {markOf(old), []look{{0, old}, {2, old}}},
		"another language":   {markOf(old), []look{{0, old + "Uno\n"}, {9, old + "Uno\nFin\n"}, {18, old + "Uno\nFin\n"}, {19, old + "Uno\nFin\n"}}},
		"the log is cut":     {markOf(old), []look{{0, end + "Saving B\n"}, {1, "Saving B\n" + end}}},
		"no log before":      {logMark{}, []look{{0, old}, {5, old}, {6, old + end}}},
		"no log, no change":  {logMark{}, []look{{0, old}, {9, old}, {10, old}}},
		"the clock is reset": {markOf(old), []look{{999, old}, {0, old}, {2, old}}},
	} {
		note := unsettled{Before: story.before}
		for i, look := range story.looks {
			now := time.Unix(int64(60*look.minute), 0)
			over := note.observe(look.log, now, waits{firstLine: 2 * time.Minute, silence: 10 * time.Minute})
			if over != (i == len(story.looks)-1) {
				t.Errorf("%s: at minute %d, over is %t", name, look.minute, over)
			}
		}
	}
}

func TestSilenceCountsAcrossPasses(t *testing.T) {
	t.Parallel()
	r := newRig(t, sitetest.Options{})
	r.leaveRunning()
	ctx, giveUp := context.WithCancel(t.Context())
	r.Next("GetLogFile", nil, sitetest.After(giveUp))
	r.undecided(r.Load(ctx, r.call(reconcile.Install, "App")), "may still be running")

	note, err := r.notes.install.read()
	r.check(err)
	note.SeenSince = note.SeenSince.Add(-r.waits.silence)
	r.check(r.notes.install.write(note))
	r.check(r.load(reconcile.Install, "App"))
}

func TestWaitCountsFromTheLostReply(t *testing.T) {
	t.Parallel()
	r := newRig(t, sitetest.Options{Framework: true})
	r.Next("InstallPackage", sitetest.HangUp)
	r.undecided(r.load(reconcile.Install, "App"), "the outcome is unknown")

	note, err := r.notes.install.read()
	r.check(err)
	note.SeenSince = note.SeenSince.Add(-r.waits.firstLine)
	r.check(r.notes.install.write(note))
	r.check(r.Finish(t.Context()))
	r.check(r.load(reconcile.Install, "App"))
}
