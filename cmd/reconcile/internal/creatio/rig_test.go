package creatio

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/creatio/site"
	"github.com/reconcile/reconcile/cmd/reconcile/internal/creatio/sitetest"
	"github.com/reconcile/reconcile/reconcile"
)

// A rig is a stand-in site, and a loader for it.
type rig struct {
	*sitetest.Site
	*Loader
	t *testing.T
}

func newRig(t *testing.T, o sitetest.Options, adjust ...func(*Options)) *rig {
	t.Helper()
	r := &rig{Site: sitetest.Start(t, o), t: t}
	dir := t.TempDir()
	never := func(string) bool { return false }
	options := Options{Backup: true, Timeout: time.Minute, Dir: filepath.Join(dir, "loader"), Manages: never, ManagesUID: never,
		Site: site.Options{URL: r.URL + o.Folder + "/", Account: sitetest.Account, SecretFile: filepath.Join(dir, "secret")}}
	r.write(options.Site.SecretFile, "\ufeff"+sitetest.Secret+"\r\n")
	for _, change := range adjust {
		change(&options)
	}
	r.start(options)
	return r
}

// start replaces the loader, as a new process would. It polls at once, and runs
// out of no patience but the time-out.
func (r *rig) start(o Options) {
	r.t.Helper()
	l, err := New(o)
	r.check(err)
	l.waits = waits{poll: time.Millisecond, firstLine: time.Hour, silence: time.Hour, nextProject: time.Hour,
		recycle: time.Hour, shutdown: time.Hour, glance: time.Hour}
	r.Loader = l
}

func withoutBackup(o *Options) { o.Backup = false }
func compiling(o *Options)     { o.Compile = true }

func asClient(o *Options) { o.Site.TokenURL = strings.TrimSuffix(o.Site.URL, "/") + sitetest.TokenPath }

func (r *rig) write(path, content string) {
	r.t.Helper()
	r.check(os.MkdirAll(filepath.Dir(path), 0o755))
	r.check(os.WriteFile(path, []byte(content), 0o644))
}

func uidOf(name string) string { return uuid.NewSHA1(uuid.Nil, []byte(name)).String() }

func descriptorOf(name, uid string) string {
	return fmt.Sprintf(`{"Descriptor": {"UId": %q, "Name": %q, "Maintainer": "Customer", "DependsOn": []}}`, uid, name)
}

// call returns a step for a package with those files, given as names and contents in turn.
func (r *rig) call(action reconcile.Action, name string, files ...string) *reconcile.Call {
	folder := r.t.TempDir()
	r.write(filepath.Join(folder, "descriptor.json"), descriptorOf(name, uidOf(name)))
	for file := range slices.Chunk(files, 2) {
		r.write(filepath.Join(folder, file[0]), file[1])
	}
	return &reconcile.Call{Step: reconcile.Step{Action: action, Package: name}, File: folder}
}

func (r *rig) load(action reconcile.Action, name string, files ...string) error {
	return r.Load(r.t.Context(), r.call(action, name, files...))
}

func (r *rig) add(names ...string) {
	for _, name := range names {
		r.Add(sitetest.Package{Name: name, UID: uidOf(name)})
	}
}

func (r *rig) check(err error) {
	r.t.Helper()
	if err != nil {
		r.t.Fatal(err)
	}
}

// fails also holds every error to showing no secret.
func (r *rig) fails(err error, parts ...string) {
	r.t.Helper()
	if err == nil {
		r.t.Fatalf("there is no error, want one with %q", parts)
	}
	for _, part := range parts {
		if !strings.Contains(err.Error(), part) {
			r.t.Errorf("the error lacks %q: %v", part, err)
		}
	}
	if strings.Contains(err.Error(), "sesame") {
		r.t.Errorf("the error shows the secret: %v", err)
	}
}

// refused requires an error after which the site is not at work.
func (r *rig) refused(err error, parts ...string) {
	r.t.Helper()
	r.fails(err, parts...)
	if errors.Is(err, reconcile.ErrMayStillRun) {
		r.t.Errorf("the error says that the site may still be at work: %v", err)
	}
}

// undecided requires an error after which the site may be at work.
func (r *rig) undecided(err error, parts ...string) {
	r.t.Helper()
	r.fails(err, parts...)
	if !errors.Is(err, reconcile.ErrMayStillRun) || strings.Contains(err.Error(), reconcile.ErrMayStillRun.Error()) {
		r.t.Errorf("the error is not marked as ErrMayStillRun, or has its text: %v", err)
	}
}

// afterLooks calls a function when the site has had so many more health checks.
func (r *rig) afterLooks(count int, do func()) {
	r.Next("Ping", append(make([]sitetest.Fault, count), sitetest.After(do))...)
}

func (r *rig) did(want ...string) {
	r.t.Helper()
	if got := r.Events(); !slices.Equal(got, want) {
		r.t.Errorf("the site did %q, want %q", got, want)
	}
}
