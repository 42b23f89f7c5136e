package creatio

import (
	"context"
	"slices"
	"testing"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/creatio/sitetest"
)

func compiling(o *Options) { o.Compile = true }

func TestCoreIsRestartedOnceAndAwaited(t *testing.T) {
	for _, reply := range []sitetest.Fault{nil, sitetest.DoneBut(sitetest.HangUp)} {
		r := newRig(t, sitetest.Options{GoodBuild: sitetest.Answers}, compiling)
		r.Next("RestartApp", reply)
		r.check(r.Finish(t.Context()))
		r.did("compile", "restart")
		if !r.IsUp() {
			t.Error("it did not wait for the restart")
		}
	}
}

func TestFrameworkIsNotRestarted(t *testing.T) {
	r := newRig(t, sitetest.Options{Framework: true})
	r.check(r.Finish(t.Context()))
	r.did()
}

func TestRestartThatIsNotSeen(t *testing.T) {
	r := newRig(t, sitetest.Options{})
	r.waits.shutdown = 0
	r.Next("RestartApp", r.Refuse("not allowed"), sitetest.Answer(200, ""), sitetest.Answer(200, `{"success": true}`))
	r.fails(r.Finish(t.Context()), "cannot restart the site", "not allowed")
	r.fails(r.Finish(t.Context()), "cannot tell whether the site restarted")
	r.check(r.Finish(t.Context()))
}

func TestSiteThatStaysDown(t *testing.T) {
	r := newRig(t, sitetest.Options{})
	ctx, giveUp := context.WithCancel(t.Context())
	r.Next("Ping", append(slices.Repeat([]sitetest.Fault{sitetest.Answer(500, "no database")}, 3), sitetest.After(giveUp))...)
	r.fails(r.Finish(ctx), "the site is not ready", "no database")
}

func TestWaitingLocksNoAccount(t *testing.T) {
	r := newRig(t, sitetest.Options{})
	r.Next("RestartApp", sitetest.After(func() { r.write(r.options.Site.SecretFile, "wrong") }))
	r.fails(r.Finish(t.Context()), "cannot log in")
	r.did("restart", "refuse login")
}

func TestFailedCompilationRestartsNothing(t *testing.T) {
	r := newRig(t, sitetest.Options{}, compiling)
	r.Next("Build", sitetest.Answer(200, ""), r.Refuse("busy"), sitetest.Answer(200, `{"success": false, "buildResult": 1, "errors": [
		{"fileName": "Old.cs", "errorText": "unused", "warning": true},
		{"fileName": "Order.cs", "line": 3, "column": 7, "errorNumber": "CS1002", "errorText": "; expected"},
		"in another form"]}`))
	r.fails(r.Finish(t.Context()), "the outcome of compiling is unknown")
	r.fails(r.Finish(t.Context()), "cannot compile", "busy")
	r.fails(r.Finish(t.Context()), "configuration:\nOrder.cs(3,7): error CS1002: ; expected\n", "in another form")
	r.did()
}
