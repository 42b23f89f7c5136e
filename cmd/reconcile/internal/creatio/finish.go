package creatio

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/creatio/site"
)

// Finish compiles if asked, restarts a .NET Core site, and waits until the site
// is ready.
func (l *Loader) Finish(ctx context.Context) error { return l.run(ctx, l.finish) }

func (l *Loader) finish(ctx context.Context) error {
	note, err := l.readNote()
	if note != nil {
		err = l.awaitEnd(ctx, note) // a restart would cut it short
	}
	if err != nil {
		return err
	}
	runtime, err := insist(ctx, l, l.site.Runtime)
	if err != nil {
		return err
	}
	if l.options.Compile {
		if err := l.compile(ctx); err != nil {
			return err
		}
	}
	if runtime == site.Core {
		if err := l.restart(ctx); err != nil {
			return err
		}
	}
	return l.awaitReady(ctx)
}

func (l *Loader) compile(ctx context.Context) error {
	faults, err := l.site.Compile(ctx)
	switch {
	case err == nil:
		return nil
	case site.IsUnknown(err):
		return fmt.Errorf("the outcome of compiling is unknown: %w", err)
	case len(faults) > mostLines:
		faults = append(faults[:mostLines], fmt.Sprintf("… and %d more", len(faults)-mostLines))
	case len(faults) == 0:
		return fmt.Errorf("cannot compile the configuration: %w", err)
	}
	return fmt.Errorf("cannot compile the configuration:\n%s", strings.Join(faults, "\n"))
}

// restart returns once the old process has had its time to go. A site may go
// down before it has replied, and then that is the reply.
func (l *Loader) restart(ctx context.Context) error {
	err := l.site.Restart(ctx)
	if err != nil && !site.IsUnknown(err) {
		return fmt.Errorf("cannot restart the site: %w", err)
	}
	wentDown := l.awaitDown(ctx)
	if err != nil && !wentDown {
		return fmt.Errorf("cannot tell whether the site restarted: %w", err)
	}
	return nil
}

// awaitDown may miss a quick restart that keeps our login.
func (l *Loader) awaitDown(ctx context.Context) (wentDown bool) {
	for start := time.Now(); l.probe(ctx) == nil; {
		if time.Since(start) >= l.waits.shutdown || l.pause(ctx) != nil {
			return false
		}
	}
	return true
}

func (l *Loader) awaitReady(ctx context.Context) error {
	var why error
	for {
		err := l.probe(ctx)
		// Repeating a refused password would lock the account.
		if err == nil || errors.Is(err, site.ErrCredentials) {
			return err
		}
		if why == nil || ctx.Err() == nil {
			why = err
		}
		if err := l.pause(ctx); err != nil {
			return fmt.Errorf("the site is not ready: %w; %w", why, err)
		}
	}
}

func (l *Loader) probe(ctx context.Context) error {
	ctx, cancel := l.glance(ctx)
	defer cancel()
	return l.site.Probe(ctx)
}
