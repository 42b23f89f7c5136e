package daemon

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/config"
	"github.com/reconcile/reconcile/cmd/reconcile/internal/process"
	"github.com/reconcile/reconcile/cmd/reconcile/internal/report"
	"github.com/reconcile/reconcile/reconcile"
	"github.com/reconcile/reconcile/state"
)

const (
	notifyTimeout = 30 * time.Second
	// mostNotices may wait for a slow command. Beyond that the oldest are dropped.
	mostNotices = 16
)

// A notifier runs the notify command, in order, and never holds up a pass.
type notifier struct {
	command process.Command
	log     *slog.Logger
	// grace is how long a shutdown waits for what is queued.
	grace time.Duration
	// memory is a file with the trouble last delivered, so that a restart neither
	// repeats that nor misses the recovery.
	memory  string
	trouble string
	queue   chan notice
}

type notice struct {
	trouble string
	result  []byte
}

func newNotifier(cfg *config.Config, log *slog.Logger) *notifier {
	n := &notifier{
		command: process.Command{Argv: cfg.NotifyCommand, Dir: cfg.Home, Timeout: notifyTimeout},
		log:     log,
		grace:   3 * time.Second,
		memory:  filepath.Join(state.Dir(cfg.Dir).CacheDir("notify"), "last"),
		queue:   make(chan notice, mostNotices),
	}
	last, _ := os.ReadFile(n.memory) // Without it, a notice may come twice.
	n.trouble = string(last)
	return n
}

// pass queues a notice if r changed a package, or began or ended a trouble, of
// which drift on the platform is one.
// A trouble is new if its cause or its content is, and not for its commit alone.
func (n *notifier) pass(r *reconcile.Result, content string) {
	if len(n.command.Argv) == 0 {
		return
	}
	trouble := troubleOf(r, content, func(string) string { return "" })
	if trouble == "" && len(r.Drifted) > 0 {
		trouble = fmt.Sprintf("drift %q", r.Drifted)
	}
	changed := r.Outcome == reconcile.Applied && slices.ContainsFunc(r.Steps, func(s reconcile.Step) bool { return s.Action != reconcile.Repair })
	if trouble == n.trouble && !changed {
		return
	}
	n.trouble = trouble
	var result bytes.Buffer
	if err := report.JSON(&result, r); err != nil {
		n.log.Warn("cannot notify", "error", err)
		return
	}
	n.enqueue(notice{trouble, result.Bytes()})
}

func (n *notifier) enqueue(next notice) {
	if len(n.queue) == cap(n.queue) {
		select {
		case <-n.queue:
			n.log.Warn("the notify command cannot keep up; dropped the oldest notice")
		default:
		}
	}
	n.queue <- next
}

// start delivers notices until stop is called, after the last pass.
func (n *notifier) start() (stop func()) {
	ctx, cancel := context.WithCancelCause(context.Background())
	done := make(chan struct{})
	go func() {
		defer close(done)
		for next := range n.queue {
			if ctx.Err() == nil {
				n.deliver(ctx, next)
			}
		}
	}()
	return func() {
		close(n.queue)
		select {
		case <-done:
		case <-time.After(n.grace):
		}
		cancel(errors.New("ended by the shutdown"))
		<-done
	}
}

func (n *notifier) deliver(ctx context.Context, next notice) {
	if err := n.command.Run(ctx, nil, next.result); err != nil {
		n.log.Warn("cannot notify", "error", err)
		return
	}
	if err := errors.Join(os.MkdirAll(filepath.Dir(n.memory), 0o755), os.WriteFile(n.memory, []byte(next.trouble), 0o644)); err != nil {
		n.log.Warn("cannot remember the last notice, so a restart may repeat it", "error", err)
	}
}
