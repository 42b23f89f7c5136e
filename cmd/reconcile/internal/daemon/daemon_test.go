package daemon

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"sync/atomic"
	"testing"
	"time"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/config"
	"github.com/reconcile/reconcile/gitsource"
	"github.com/reconcile/reconcile/reconcile"
	"github.com/reconcile/reconcile/state"
)

// A rig is a daemon with a loader of the test's, whose back-off outlasts the test.
type rig struct {
	*Daemon
	t            *testing.T
	repo         string
	looks, loads atomic.Int64
	// load is what the loader does. By default it fails.
	load func() error
}

func newRig(t *testing.T, git bool, interval time.Duration) *rig {
	t.Helper()
	r := &rig{t: t, repo: t.TempDir(), load: func() error { return errors.New("the platform is down") }}
	if git {
		r.git("init", "-q")
	}
	check(t, os.Mkdir(filepath.Join(r.repo, "packages"), 0o755))
	r.add("a")
	cfg := config.Default()
	cfg.Dir, cfg.Interval = t.TempDir(), interval
	source, err := gitsource.New(gitsource.Options{Repo: r.repo, Path: "packages"})
	check(t, err)
	store, err := state.Open(state.Dir(cfg.Dir))
	check(t, err)
	t.Cleanup(func() { check(t, errors.Join(store.Close(), source.Close())) })
	r.Daemon = New(Options{
		Config: cfg, Log: slog.New(slog.DiscardHandler), Engine: &reconcile.Engine{Loader: r}, Store: store, Source: source,
		WithSnapshot: func(ctx context.Context, use func(*gitsource.Snapshot) *reconcile.Result) (*reconcile.Result, bool) {
			defer r.looks.Add(1)
			s, err := r.opts.Source.Snapshot(ctx)
			if err != nil {
				return reconcile.Failure("", err), false
			}
			defer s.Close()
			return use(s), true
		},
	})
	r.backoff.first, r.backoff.most = time.Hour, time.Hour
	return r
}

func (r *rig) Load(context.Context, *reconcile.Call) error {
	r.loads.Add(1)
	return r.load()
}

func (r *rig) run() {
	done := make(chan struct{})
	go func() {
		defer close(done)
		r.Run(r.t.Context())
	}()
	r.t.Cleanup(func() { <-done })
}

func (r *rig) git(args ...string) {
	r.t.Helper()
	cmd := exec.Command("git", append([]string{"-C", r.repo, "-c", "user.name=test", "-c", "user.email=test@example.com"}, args...)...)
	cmd.Env = append(os.Environ(), "GIT_CONFIG_GLOBAL="+os.DevNull, "GIT_CONFIG_NOSYSTEM=1")
	if out, err := cmd.CombinedOutput(); err != nil {
		r.t.Fatalf("git %q: %v\n%s", args, err, out)
	}
}

// add adds a package in one change.
func (r *rig) add(key string) {
	r.t.Helper()
	file := filepath.Join(r.t.TempDir(), "new")
	check(r.t, os.WriteFile(file, fmt.Appendf(nil, `{"package": {"key": %q, "assets": {}}}`, key), 0o644))
	check(r.t, os.Rename(file, filepath.Join(r.repo, "packages", key+".json")))
	if _, err := os.Stat(filepath.Join(r.repo, ".git")); err == nil {
		r.git("add", "-A")
		r.git("commit", "-q", "-m", key)
	}
}

// settlesAt waits for the given number of loader calls, and requires that many
// more polls add none.
func (r *rig) settlesAt(loads int64) {
	r.t.Helper()
	until(r.t, func() bool { return r.loads.Load() >= loads })
	looks := r.looks.Load()
	until(r.t, func() bool { return r.looks.Load() > looks+10 })
	if got := r.loads.Load(); got != loads {
		r.t.Fatalf("the loader ran %d times, want %d", got, loads)
	}
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func until(t *testing.T, done func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !done(); time.Sleep(2 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("gave up waiting")
		}
	}
}

func TestOnlyNewsEndsABackoff(t *testing.T) {
	t.Parallel()
	for name, git := range map[string]bool{"commits": true, "plain folder": false} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := newRig(t, git, time.Millisecond)
			r.run()
			r.settlesAt(1)
			r.add("b")
			r.settlesAt(2)
			r.add("../elsewhere")
			r.settlesAt(2)
			r.Wake()
			r.settlesAt(3)

			// A source that comes and goes is no reason to try the loader again.
			check(t, os.Rename(r.repo, r.repo+".away"))
			r.settlesAt(3)
			check(t, os.Rename(r.repo+".away", r.repo))
			r.settlesAt(3)
		})
	}
}

// A deafSite lists one package with a fingerprint that no step changes.
type deafSite struct {
	*rig
	fingerprint atomic.Int64
}

func (s *deafSite) List(context.Context) ([]reconcile.PlatformPackage, error) {
	return []reconcile.PlatformPackage{{Package: "a", Fingerprint: fmt.Sprint(s.fingerprint.Load())}}, nil
}

func TestHealThatIsIgnoredBacksOff(t *testing.T) {
	t.Parallel()
	r := newRig(t, true, time.Millisecond)
	site := &deafSite{rig: r}
	r.load, r.opts.Engine.Loader, r.opts.Engine.Heal = func() error { return nil }, site, true
	r.run()
	r.settlesAt(1)
	site.fingerprint.Add(1)
	r.settlesAt(2)
	r.Wake()
	r.settlesAt(3)
}

func TestNextRetryIsThatOfTheBackoff(t *testing.T) {
	t.Parallel()
	r := newRig(t, true, time.Hour)
	var mended atomic.Bool
	r.load = func() error {
		if mended.Load() {
			return nil
		}
		return errors.New("the platform is down")
	}
	r.run()
	until(t, r.Ready)
	if wait := time.Until(r.NextRetry()); wait < 30*time.Minute || wait > time.Hour {
		t.Errorf("the next retry is in %s, want a little under an hour", wait)
	}
	mended.Store(true)
	r.Wake()
	until(t, func() bool { return r.NextRetry().IsZero() })
}

func TestBackoffOutlastsRetryAfter(t *testing.T) {
	t.Parallel()
	var requests atomic.Int64
	host := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		requests.Add(1)
		w.Header().Set("Retry-After", "600")
		w.WriteHeader(http.StatusTooManyRequests)
	}))
	t.Cleanup(host.Close)
	r := newRig(t, false, time.Millisecond)
	source, err := gitsource.New(gitsource.Options{Repo: host.URL + "/repo.git", CacheDir: t.TempDir()})
	check(t, err)
	r.opts.Source, r.backoff.first = source, time.Millisecond
	r.run()
	until(t, r.Ready)
	r.Wake()
	r.settlesAt(0)
	if wait := time.Until(r.NextRetry()); requests.Load() != 1 || wait < 5*time.Minute {
		t.Errorf("the host got %d requests, and the next retry is in %s", requests.Load(), wait)
	}
}

func TestResumeEndsABackoff(t *testing.T) {
	t.Parallel()
	r := newRig(t, true, time.Hour)
	r.run()
	until(t, r.Ready)
	check(t, r.opts.Store.Dir.SetSuspended(true))
	check(t, r.opts.Store.Dir.SetSuspended(false))
	until(t, func() bool { return r.loads.Load() > 1 })
}

func TestFailureIsRetriedWithNoWake(t *testing.T) {
	t.Parallel()
	r := newRig(t, true, time.Hour)
	r.backoff.first = time.Millisecond
	r.run()
	until(t, func() bool { return r.loads.Load() > 3 })
}

func TestCommitDuringAPassGetsItsOwn(t *testing.T) {
	t.Parallel()
	r := newRig(t, true, time.Hour)
	release := make(chan struct{})
	r.load = func() error {
		<-release
		return nil
	}
	r.run()
	until(t, func() bool { return r.loads.Load() == 1 })
	if r.Ready() || !r.Healthy() {
		t.Errorf("during the first step, ready is %t and healthy is %t", r.Ready(), r.Healthy())
	}
	r.add("b")
	close(release)
	until(t, func() bool { return r.loads.Load() == 2 })
}

func TestPassWithNoProgressIsUnhealthy(t *testing.T) {
	t.Parallel()
	r := newRig(t, true, time.Hour)
	release := make(chan struct{})
	defer close(release)
	r.pulse.patience, r.load = time.Millisecond, func() error {
		<-release
		return nil
	}
	r.run()
	until(t, func() bool { return r.loads.Load() == 1 && !r.Healthy() })
	release <- struct{}{}
	until(t, func() bool { return r.Ready() && r.Healthy() })
}

func TestPatienceOutlastsEveryTimeout(t *testing.T) {
	t.Parallel()
	for _, timeout := range []time.Duration{time.Second, 6 * time.Hour, 1<<63 - 1} {
		for _, cfg := range []*config.Config{{LoaderTimeout: timeout}, {Source: gitsource.Options{Timeout: timeout}}} {
			if got := newPulse(cfg).patience; got <= min(timeout, 1000*time.Hour) {
				t.Errorf("patience is %s for a time-out of %s", got, timeout)
			}
		}
	}
}

func TestBackoffDoublesWithJitterUpToItsLimit(t *testing.T) {
	t.Parallel()
	b, now := backoff{first: time.Second, most: 5 * time.Minute}, time.Now()
	waits := map[time.Duration]bool{}
	wantWait := func(content string, seconds time.Duration) {
		t.Helper()
		b.fail(content, now)
		wait, most := b.shorten(time.Hour, now), seconds*time.Second
		if waits[wait] = true; wait > most || wait < most*3/4 {
			t.Errorf("the wait is %s, want a little under %s", wait, most)
		}
	}
	delays := []time.Duration{1, 2, 4, 8, 16, 32, 64, 128, 256, 300, 300, 300}
	for _, seconds := range delays {
		wantWait("one", seconds)
	}
	if len(waits) < len(delays)-1 {
		t.Error("the waits have no jitter")
	}
	wantWait("", 300)
	wantWait("two", 1)
	if b.reset(); b.waiting(now) || b.shorten(time.Hour, now) != time.Hour {
		t.Error("a success does not end the back-off")
	}
}

func TestTheGraphIsThereDuringTheFirstPass(t *testing.T) {
	t.Parallel()
	r := newRig(t, true, time.Hour)
	during := make(chan *reconcile.Graph, 1)
	r.load = func() error {
		during <- r.Graph()
		return nil
	}
	r.run()
	if graph := <-during; graph == nil || len(graph.Packages) != 1 {
		t.Errorf("during the first step the graph is %+v, want one package", graph)
	}
}
