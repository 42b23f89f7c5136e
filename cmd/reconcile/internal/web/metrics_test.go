package web

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/daemon"
	"github.com/reconcile/reconcile/gitsource"
	"github.com/reconcile/reconcile/reconcile"
	"github.com/reconcile/reconcile/state"
)

// A platform is a loader that keeps a fingerprint of each package.
type platform struct {
	fingerprints           map[string]string
	listError, finishError error
}

func (p *platform) Load(_ context.Context, call *reconcile.Call) error {
	p.fingerprints[call.Package] = call.IdempotencyKey
	return nil
}

func (p *platform) List(context.Context) (list []reconcile.PlatformPackage, _ error) {
	for key, fingerprint := range p.fingerprints {
		list = append(list, reconcile.PlatformPackage{Package: key, Fingerprint: fingerprint})
	}
	return list, p.listError
}

func (p *platform) Finish(context.Context) error { return p.finishError }

// A watched site sees real passes over a folder with the packages a and b.
type watched struct {
	*site
	platform
	t      *testing.T
	folder string
}

func newWatched(t *testing.T) *watched {
	w := &watched{site: testSite(t, true, ""), platform: platform{fingerprints: map[string]string{}}, t: t, folder: t.TempDir()}
	write(t, filepath.Join(w.folder, "reconcile.toml"), "edition = 2\n")
	for _, key := range []string{"a", "b"} {
		write(t, filepath.Join(w.folder, key+".json"), `{"package": {"key": "`+key+`", "assets": {}}}`)
	}
	return w
}

func (w *watched) check(err error) {
	w.t.Helper()
	if err != nil {
		w.t.Fatal(err)
	}
}

func (w *watched) pass() {
	w.t.Helper()
	source, err := gitsource.New(gitsource.Options{Repo: w.folder})
	w.check(err)
	defer source.Close()
	snapshot, err := source.Snapshot(w.t.Context())
	w.check(err)
	defer snapshot.Close()
	store, err := state.Open(w.dir)
	w.check(err)
	defer store.Close()

	engine := &reconcile.Engine{Loader: &w.platform}
	result := engine.Apply(w.t.Context(), snapshot, store)
	view, err := store.View()
	w.check(err)
	w.metrics.observe(daemon.Pass{Result: result, State: &view.State})
}

func (w *watched) shows(samples ...string) {
	w.t.Helper()
	scraped := w.ask("GET", "/metrics", "", "").Body.String()
	for _, sample := range samples {
		if !strings.Contains(scraped, "\nreconcile_"+sample+"\n") {
			w.t.Errorf("no reconcile_%s in:\n%s", sample, scraped)
		}
	}
}

// showsAcrossARestart checks the gauges, and that a new daemon would start with the same.
func (w *watched) showsAcrossARestart(samples ...string) {
	w.t.Helper()
	w.shows(samples...)
	w.metrics = newMetrics(w.dir, w.loop.NextRetry)
	w.shows(samples...)
}

func TestMetricsOfAnOwedFinish(t *testing.T) {
	t.Parallel()
	w := newWatched(t)
	w.finishError = errors.New("it did not restart")
	w.pass()
	w.showsAcrossARestart("finish_owed 1", "installed_packages 2")
	w.finishError = nil
	w.pass()
	w.showsAcrossARestart("finish_owed 0")
}

func TestMetricsOfDriftAndResending(t *testing.T) {
	t.Parallel()
	w := newWatched(t)
	w.pass()
	w.fingerprints["a"] = "edited"
	w.pass()
	w.showsAcrossARestart("platform_drifted_packages 1", "drifted_packages 0", "resend_packages 0")

	w.listError = errors.New("it is down")
	w.pass()
	w.shows("platform_drifted_packages 1", "in_sync 0")
	w.listError = nil

	w.check(w.dir.SetSuspended(true))
	_, err := reconcile.Resend(w.dir, []string{"a"}, "root")
	w.check(err)
	w.pass()
	w.showsAcrossARestart("platform_drifted_packages 1", "resend_packages 1")
	w.check(w.dir.SetSuspended(false))
	w.pass()
	w.showsAcrossARestart("platform_drifted_packages 0", "resend_packages 0")
}

func TestMetricsOfAHeldLoss(t *testing.T) {
	t.Parallel()
	w := newWatched(t)
	w.pass()
	w.check(os.Remove(filepath.Join(w.folder, "b.json")))
	w.pass()
	w.showsAcrossARestart("held 1", "remaining_steps 1", "remaining_losses 1")
}

func TestMetricOfTheNextRetry(t *testing.T) {
	t.Parallel()
	w := newWatched(t)
	w.shows("next_retry_timestamp_seconds 0")
	w.metrics = newMetrics(w.dir, func() time.Time { return time.Unix(1234, 0) })
	w.shows("next_retry_timestamp_seconds 1234")
}
