package creatio

import (
	"context"
	"slices"
	"testing"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/creatio/sitetest"
	"github.com/reconcile/reconcile/reconcile"
)

func TestCoreIsRestartedOnceAndAwaited(t *testing.T) {
	t.Parallel()
	for _, reply := range []sitetest.Fault{nil, sitetest.DoneBut(sitetest.HangUp)} {
		r := newRig(t, sitetest.Options{}, compiling)
		r.Next("RestartApp", reply)
		r.check(r.Finish(t.Context()))
		r.did("compile", "restart")
		if !r.IsUp() {
			t.Error("it did not wait for the restart")
		}
	}
}

func TestFrameworkIsRestartedOnlyForAnAssembly(t *testing.T) {
	t.Parallel()
	const dll = "Files/Bin/App.DLL"
	for name, c := range map[string]struct {
		action                reconcile.Action
		has, changed, ignored string
		overwrites, restarts  bool
	}{
		"no assembly":          {action: reconcile.Install, has: "Files/a.txt"},
		"install":              {action: reconcile.Install, has: dll, restarts: true},
		"not packed":           {action: reconcile.Install, has: "obj/App.dll"},
		"ignored":              {action: reconcile.Update, has: dll, changed: dll, ignored: "*.dll"},
		"changed":              {action: reconcile.Update, has: dll, changed: dll, restarts: true},
		"another file":         {action: reconcile.Update, has: dll, changed: "descriptor.json"},
		"deleted":              {action: reconcile.Update, has: "Files/a.txt", changed: dll, restarts: true},
		"resend":               {action: reconcile.Update, has: "Assemblies/Lib.dll", restarts: true},
		"over an edit":         {action: reconcile.Update, has: dll, changed: "descriptor.json", overwrites: true, restarts: true},
		"deleted over an edit": {action: reconcile.Update, has: "Files/a.txt", changed: dll, overwrites: true, restarts: true},
		"removal":              {action: reconcile.Remove, has: dll, restarts: true},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, sitetest.Options{Framework: true})
			r.add("App")
			call := r.call(c.action, "App", c.has, "MZ")
			call.Source, call.Overwrites = ignoring{patterns: c.ignored}, c.overwrites
			if c.changed != "" {
				call.Files = []reconcile.NameChange{{Name: c.changed}}
			}
			r.check(r.Load(t.Context(), call))
			r.start(r.options)
			r.check(r.Finish(t.Context()))
			if events := r.Events(); slices.Contains(events, "restart") != c.restarts || !r.IsUp() {
				t.Errorf("the site did %q, and up is %t", events, r.IsUp())
			}
			r.check(r.Finish(t.Context()))
			r.did()
		})
	}
}

func TestRestartIsDueUntilItSucceeds(t *testing.T) {
	t.Parallel()
	r := newRig(t, sitetest.Options{Framework: true}, withoutBackup)
	r.Next("InstallPackage", sitetest.DoneBut(sitetest.HangUp))
	r.undecided(r.load(reconcile.Install, "App", "Bin/App.dll", "MZ"))
	r.start(r.options)
	r.Next("UnloadAppDomain", r.Refuse("not now"))
	r.refused(r.Finish(t.Context()), "cannot restart the site")
	r.start(r.options)
	r.check(r.Finish(t.Context()))
	r.did("install App", "restart")
}

func TestRestartThatIsNotSeen(t *testing.T) {
	t.Parallel()
	r := newRig(t, sitetest.Options{})
	r.waits.shutdown = 0
	r.Next("RestartApp", r.Refuse("not allowed"), sitetest.Answer(200, ""), sitetest.Answer(200, `{"success": true}`))
	r.fails(r.Finish(t.Context()), "cannot restart the site", "not allowed")
	r.undecided(r.Finish(t.Context()), "cannot tell whether the site restarted")
	r.check(r.Finish(t.Context()))
}

func TestSiteThatStaysDown(t *testing.T) {
	t.Parallel()
	r := newRig(t, sitetest.Options{})
	ctx, giveUp := context.WithCancel(t.Context())
	r.Next("Ping", append(slices.Repeat([]sitetest.Fault{sitetest.Answer(500, "no database")}, 3), sitetest.After(giveUp))...)
	r.fails(r.Finish(ctx), "the site is not ready", "no database")
}

func TestWaitingLocksNoAccount(t *testing.T) {
	t.Parallel()
	r := newRig(t, sitetest.Options{})
	r.Next("RestartApp", sitetest.After(func() { r.write(r.options.Site.SecretFile, "wrong") }))
	r.fails(r.Finish(t.Context()), "cannot log in")
	r.did("restart", "refuse login")
}
