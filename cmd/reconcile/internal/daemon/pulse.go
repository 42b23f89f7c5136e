package daemon

import (
	"sync/atomic"
	"time"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/config"
)

// A pulse tells a pass that is slow from one that is stuck, as on a dead mount.
// It is safe for concurrent use.
type pulse struct {
	// patience is longer than anything that a time-out bounds.
	patience time.Duration
	epoch    time.Time
	// last is the time from epoch to the last beat, or 0 between passes.
	last atomic.Int64
}

func newPulse(cfg *config.Config) *pulse {
	// A fetch may wait for the cache, and then ask the remote twice.
	const exchanges, margin = 3, 5 * time.Minute
	return &pulse{patience: max(finite(cfg.LoaderTimeout), exchanges*finite(cfg.Source.Timeout)) + margin, epoch: time.Now()}
}

// finite caps a time-out that stands for "never", so that sums cannot overflow.
func finite(timeout time.Duration) time.Duration { return min(timeout, 365*24*time.Hour) }

func (p *pulse) beat() { p.last.Store(max(1, int64(time.Since(p.epoch)))) }
func (p *pulse) rest() { p.last.Store(0) }

func (p *pulse) alive() bool {
	last := time.Duration(p.last.Load())
	return last == 0 || time.Since(p.epoch)-last < p.patience
}
