package creatio

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/creatio/site"
)

// waits are the times by which we judge what the site does not tell.
type waits struct {
	// poll is the longest pause before the site is asked again.
	poll time.Duration
	// firstLine is how soon an install that has begun writes to the log.
	firstLine time.Duration
	// silence is the longest that a running install leaves the log alone, as while
	// it compiles, or that a running build leaves no trace at all.
	silence time.Duration
	// nextProject is the longest that a running build takes from one trace to the next.
	nextProject time.Duration
	// recycle is how soon after a change a site may go down by itself.
	recycle time.Duration
	// shutdown is how long a site that is to restart may go on answering.
	shutdown time.Duration
	// glance is the limit on one look at the log or at the site's health.
	glance time.Duration
}

// waitsWithin shortens the waits that would otherwise use up a short time-out.
func waitsWithin(timeout time.Duration) waits {
	const shortestGlance = 3 * time.Second
	return waits{
		poll:        time.Second,
		firstLine:   20 * time.Second,
		silence:     10 * time.Minute,
		nextProject: min(2*time.Minute, timeout/5*2),
		recycle:     2 * time.Minute,
		shutdown:    10 * time.Second,
		glance:      min(30*time.Second, max(shortestGlance, timeout/5), timeout),
	}
}

// pause is the time before the site is asked again. The first rounds of a wait are short.
func (w waits) pause(round int) time.Duration {
	const shortRounds = 4
	return w.poll >> max(0, shortRounds-round)
}

func sleep(ctx context.Context, d time.Duration) error {
	select {
	case <-ctx.Done():
		return context.Cause(ctx)
	case <-time.After(d):
		return nil
	}
}

var errHung = errors.New("timed out")

// limit gives up on a request that hangs.
func limit(ctx context.Context, d time.Duration) (context.Context, context.CancelFunc) {
	return context.WithTimeoutCause(ctx, d, fmt.Errorf("%w after %s", errHung, d))
}

// within asks a question with a limit.
func within[T any](ctx context.Context, d time.Duration, ask func(context.Context) (T, error)) (T, error) {
	ctx, cancel := limit(ctx, d)
	defer cancel()
	return ask(ctx)
}

// probe returns nil if the site is ready.
func (l *Loader) probe(ctx context.Context) error {
	ctx, cancel := limit(ctx, l.waits.glance)
	defer cancel()
	return l.site.Probe(ctx)
}

func (l *Loader) awaitReady(ctx context.Context) error {
	var why error
	for round := 0; ; round++ {
		err := l.probe(ctx)
		// Repeating a refused password would lock the account.
		if err == nil || errors.Is(err, site.ErrCredentials) {
			return err
		}
		if why == nil || ctx.Err() == nil {
			why = err
		}
		if err := sleep(ctx, l.waits.pause(round)); err != nil {
			return fmt.Errorf("the site is not ready: %w; %w", why, err)
		}
	}
}
