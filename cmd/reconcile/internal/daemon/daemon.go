// Package daemon runs passes until it is stopped, and tells the log, the notify
// command and systemd how they went.
//
// One goroutine runs the passes, and it alone touches the engine and the store.
// Everything else only wakes it.
package daemon

import (
	"context"
	"log/slog"
	"sync/atomic"
	"time"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/config"
	"github.com/reconcile/reconcile/gitsource"
	"github.com/reconcile/reconcile/reconcile"
	"github.com/reconcile/reconcile/state"
)

// Options are what a Daemon works with. All are required.
type Options struct {
	Config *config.Config
	Log    *slog.Logger
	Engine *reconcile.Engine
	Store  *state.Store
	Source *gitsource.Source
	// WithSnapshot calls use on Source as it is now. If there is no snapshot to
	// be had, it returns the result that says so, and false.
	WithSnapshot func(ctx context.Context, use func(*gitsource.Snapshot) *reconcile.Result) (*reconcile.Result, bool)
}

// A Pass is one that ran to its end.
type Pass struct {
	Result   *reconcile.Result
	Duration time.Duration
	// State is what the pass left, or nil if that cannot be read.
	State *state.State
}

// A Daemon keeps a data directory in line with a source. Its methods, but for
// Run, are safe for concurrent use.
type Daemon struct {
	// Observe, if set before Run, is called after each pass. It must not block.
	Observe func(Pass)

	opts     Options
	urgent   chan struct{}
	backoff  backoff
	pulse    *pulse
	log      passLog
	notifier *notifier
	systemd  systemd

	ready     atomic.Bool
	nextRetry atomic.Pointer[time.Time]
	desired   atomic.Pointer[reconcile.Desired]
	// resolved is the commit of desired.
	resolved string
}

// New returns a Daemon that has not started. It takes over the engine's Progress, OnPlan and OnStep.
func New(opts Options) *Daemon {
	d := &Daemon{
		opts:     opts,
		urgent:   make(chan struct{}, 1),
		backoff:  backoff{first: time.Second, most: 5 * time.Minute},
		pulse:    newPulse(opts.Config),
		log:      passLog{log: opts.Log},
		notifier: newNotifier(opts.Config, opts.Log),
		systemd:  systemd{opts.Log},
	}
	opts.Engine.Progress = func(string, int, int) { d.pulse.beat() }
	opts.Engine.OnPlan = func(plan *reconcile.Result) { d.keep(plan.Commit, plan.Desired()) }
	opts.Engine.OnStep = d.log.step
	return d
}

// Wake asks for a pass at once, even during a back-off. Any number of wakes
// during a pass cause one more.
func (d *Daemon) Wake() {
	select {
	case d.urgent <- struct{}{}:
	default:
	}
}

// Ready reports whether the first pass is over, whatever its outcome.
func (d *Daemon) Ready() bool { return d.ready.Load() }

// Healthy is false while a pass has been stuck for longer than any time-out allows.
func (d *Daemon) Healthy() bool { return d.pulse.alive() }

// NextRetry returns when the last pass, if it failed, is due to be tried again.
// Otherwise it returns the zero time.
func (d *Daemon) NextRetry() time.Time {
	if next := d.nextRetry.Load(); next != nil {
		return *next
	}
	return time.Time{}
}

// Graph builds the graph of the source as it was last resolved, or returns nil.
func (d *Daemon) Graph() *reconcile.Graph {
	if desired := d.desired.Load(); desired != nil {
		return desired.Graph()
	}
	return nil
}

// Run runs passes until ctx ends. A loader step that has begun is let finish.
func (d *Daemon) Run(ctx context.Context) {
	cfg, log := d.opts.Config, d.opts.Log
	log.Info("started", "repo", d.opts.Source.String(), "dir", cfg.Dir, "interval", cfg.Interval.String())
	defer log.Info("stopped")
	defer d.systemd.feedWatchdog(d.Healthy)()
	defer d.notifier.start()()
	// A first pass may take hours, and the boot must not wait for it.
	d.systemd.ready("Running the first pass")

	announced := make(chan struct{})
	context.AfterFunc(ctx, func() {
		defer close(announced)
		log.Info("stopping; a running loader step will finish first")
		d.systemd.stopping(cfg.LoaderTimeout)
	})
	wakes := d.watch(ctx)
	for urgent := true; ctx.Err() == nil; urgent = wakes.wait(ctx, d.backoff.shorten(cfg.Interval, time.Now())) {
		d.pulse.beat()
		d.look(ctx, urgent)
		d.pulse.rest()
	}
	<-announced
}

// wakes are what ends the wait between passes. A nil channel never does.
type wakes struct{ urgent, control, source <-chan struct{} }

func (d *Daemon) watch(ctx context.Context) wakes {
	orPoll := func(c <-chan struct{}, err error) <-chan struct{} {
		if err != nil && ctx.Err() == nil {
			d.opts.Log.Warn("changes will be noticed only by polling", "error", err)
		}
		return c
	}
	return wakes{
		urgent:  d.urgent,
		control: orPoll(gitsource.WatchDir(ctx, d.opts.Store.Dir.ControlDir())),
		source:  orPoll(d.opts.Source.Watch(ctx)),
	}
}

// wait returns at a wake or after the limit, and reports whether somebody asked
// for a pass. It takes every wake that is pending, since one pass serves them all.
func (w wakes) wait(ctx context.Context, limit time.Duration) (urgent bool) {
	select {
	case <-w.urgent:
		urgent = true
	case <-w.control:
		urgent = true
	case <-w.source:
	case <-time.After(limit):
	case <-ctx.Done():
	}
	take(w.source)
	asked, controlled := take(w.urgent), take(w.control)
	return urgent || asked || controlled
}

func take(c <-chan struct{}) bool {
	select {
	case <-c:
		return true
	default:
		return false
	}
}
