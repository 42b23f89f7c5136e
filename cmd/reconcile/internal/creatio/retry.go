package creatio

import (
	"context"
	"time"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/creatio/site"
)

// expectRecycle notes that we have just changed the site. A .NET Framework site may
// then recycle itself, and does so after it has answered.
func (l *Loader) expectRecycle() { l.changedAt = time.Now() }

// expectNoRecycle makes a site that is down an error again, and no reason to wait.
func (l *Loader) expectNoRecycle() { l.changedAt = time.Time{} }

func (l *Loader) mayRecycle() bool {
	return !l.changedAt.IsZero() && time.Since(l.changedAt) < l.waits.recycle
}

const mostAttempts = 4

// retry repeats a request a few times while the site is out of reach. If the site
// may be recycling, the pause before each attempt lasts until the site is ready.
func (l *Loader) retry(ctx context.Context, send func(attempt int) error) error {
	mayRecycle := l.mayRecycle()
	for attempt := 1; ; attempt++ {
		err := send(attempt)
		isLastAttempt := attempt == mostAttempts || ctx.Err() != nil
		hadNoAnswer := site.IsPassing(err) || site.IsUnknown(err)
		switch {
		case isLastAttempt || !hadNoAnswer:
			return err
		case mayRecycle && l.probe(ctx) != nil:
			if err := l.awaitReady(ctx); err != nil {
				return err
			}
		case !site.IsPassing(err) || sleep(ctx, l.waits.poll) != nil:
			return err
		}
	}
}

// insist retries a question. A site that recycles may never answer the requests that
// it holds, so each attempt but the last then has a limit, twice that of the one before.
func insist[T any](ctx context.Context, l *Loader, ask func(context.Context) (T, error)) (answer T, err error) {
	mayHang := l.mayRecycle()
	err = l.retry(ctx, func(attempt int) error {
		if mayHang && attempt < mostAttempts {
			answer, err = within(ctx, l.waits.glance<<(attempt-1), ask)
		} else {
			answer, err = ask(ctx)
		}
		return err
	})
	return answer, err
}

// outlastRecycle sends a request that does no harm twice, such as an upload. It
// retries only if the site may be recycling.
func (l *Loader) outlastRecycle(ctx context.Context, send func() error) error {
	if !l.mayRecycle() {
		return send()
	}
	return l.retry(ctx, func(int) error { return send() })
}
