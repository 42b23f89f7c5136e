package daemon

import (
	"context"
	"crypto/sha256"
	"fmt"
	"io/fs"
	"slices"
	"strings"
	"time"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/report"
	"github.com/reconcile/reconcile/gitsource"
	"github.com/reconcile/reconcile/reconcile"
)

// look reads the source and runs a pass. During a back-off it does so only if
// it was asked to, or finds something other than what failed.
func (d *Daemon) look(ctx context.Context, urgent bool) {
	start := time.Now()
	early := !urgent && d.backoff.waiting(start)
	result, read := d.opts.WithSnapshot(ctx, func(s *gitsource.Snapshot) *reconcile.Result {
		d.log.tags(report.TagWarnings(s))
		if early && d.backoff.waitsFor(d.identify(ctx, s)) {
			return nil
		}
		d.pulse.beat()
		return d.apply(ctx, s, start)
	})
	switch {
	case read, ctx.Err() != nil:
		return
	case result.Outcome != reconcile.Failed:
		d.backoff.reset()
	case early:
		return // Only a poll failed. The retry will tell, if the fault lasts.
	default:
		d.backoff.fail("", time.Now())
		d.backoff.postpone(d.opts.Source.NotBefore())
	}
	d.publish(d.opts.Engine.Record(d.opts.Store, result), result.Commit, time.Since(start))
}

func (d *Daemon) apply(ctx context.Context, s *gitsource.Snapshot, start time.Time) *reconcile.Result {
	result := d.opts.Engine.Apply(ctx, s, d.opts.Store)
	took := time.Since(start)
	switch {
	case d.opts.Engine.Heal && result.Outcome == reconcile.Applied && len(result.Drifted) > 0:
		d.backoff.fail(d.identify(ctx, s), time.Now()) // Every pass would send the package again.
	case result.Outcome != reconcile.Failed:
		d.backoff.reset()
	case ctx.Err() != nil && !loaderFailed(result):
		d.opts.Log.Info("pass cut short; the next start goes on from here",
			"commit", result.Commit, "completed", result.Completed, "steps", len(result.Steps))
		return result
	default:
		d.backoff.fail(d.identify(ctx, s), time.Now())
	}
	d.keep(result.Commit, result.Desired())
	d.publish(result, s.ContentID(), took)
	if result.Outcome == reconcile.Unchanged && result.Commit != d.resolved {
		// The engine answered from a note. Parse now, so that the next commit need
		// not wait for it. A failure costs only that, and the next poll tries again.
		desired, _ := d.opts.Engine.Resolve(ctx, s)
		d.keep(result.Commit, desired)
	}
	return result
}

func loaderFailed(r *reconcile.Result) bool {
	return slices.ContainsFunc(r.Diagnostics, func(d reconcile.Diagnostic) bool { return d.Code == "LoaderFailed" })
}

func (d *Daemon) keep(commit string, desired *reconcile.Desired) {
	if desired != nil {
		d.desired.Store(desired)
		d.resolved = commit
	}
}

// publish tells everybody of a pass. content is the same for commits that differ
// only outside the package folder.
func (d *Daemon) publish(result *reconcile.Result, content string, took time.Duration) {
	nextRetry := d.backoff.until
	d.nextRetry.Store(&nextRetry)
	if d.Observe != nil {
		pass := Pass{Result: result, Duration: took}
		if view, err := d.opts.Store.View(); err == nil {
			pass.State = &view.State
		}
		d.Observe(pass)
	}
	d.log.suspension(d.opts.Store.Dir.Suspended())
	d.log.pass(result, took)
	d.notifier.pass(result, content)
	d.ready.Store(true)
	d.systemd.ready(report.Summary(result))
}

// identify names the content of a snapshot, and never with "". The end of a rebase
// counts as a change. Where there is no commit it reads every file, so it is for
// failures only.
func (d *Daemon) identify(ctx context.Context, s *gitsource.Snapshot) string {
	if content := s.ContentID(); content != "" {
		return content + s.Unfinished()
	}
	// What cannot be read is left out: it will make a difference once it can.
	sum := sha256.New()
	_ = s.Walk(ctx, func(path string, mode fs.FileMode) {
		ignored := slices.ContainsFunc(d.opts.Engine.Ignore, func(dir string) bool { return strings.HasPrefix(path, dir+"/") })
		if mode.IsRegular() && !ignored && ctx.Err() == nil {
			id, _ := s.BlobID(path)
			fmt.Fprintf(sum, "%q %s\n", path, id)
		}
	})
	return string(sum.Sum(nil)) + s.Unfinished()
}
