// Package creatio is the loader that deploys packages to a Creatio site.
package creatio

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/creatio/site"
	"github.com/reconcile/reconcile/reconcile"
)

// Options are the settings of a [Loader].
type Options struct {
	Site            site.Options
	Backup, Compile bool
	// Timeout is the limit on one step, list or finish.
	Timeout time.Duration
	// Dir is a folder for what must outlive the process. Only Load writes there,
	// and its caller must hold the data directory's lock.
	Dir string
	// Manages reports whether a package is one that we installed.
	Manages func(key string) bool
	// OnLine is optional. It gets each line that an install adds to the site's log.
	OnLine func(line string)
}

// A Loader is also a [reconcile.Lister], a [reconcile.Finisher], a [reconcile.Checker],
// a [reconcile.Exporter] and a [reconcile.Packer]. It is not safe for concurrent use.
type Loader struct {
	options Options
	site    *site.Client
	waits   waits
}

// waits are the times by which we judge what the site does not tell.
type waits struct {
	// poll is the pause before the site is asked again.
	poll time.Duration
	// firstLine is how soon an install that has begun writes to the log.
	firstLine time.Duration
	// silence is the longest that a running install leaves the log alone, as
	// while it compiles.
	silence time.Duration
	// shutdown is how long a site that is to restart may go on answering.
	shutdown time.Duration
	// glance is the limit on one look at the log or at the site's health.
	glance time.Duration
}

// New reads the secret and the certificates. It writes nothing, and makes no connection.
func New(o Options) (*Loader, error) {
	client, err := site.New(o.Site)
	if err != nil {
		return nil, err
	}
	return &Loader{o, client, waits{
		poll: time.Second, firstLine: 20 * time.Second, silence: 10 * time.Minute,
		shutdown: 10 * time.Second, glance: 30 * time.Second,
	}}, nil
}

// Check refuses a package that a site cannot take.
func (*Loader) Check(key, format string) error {
	if format == "Creatio" || format == "" {
		return nil
	}
	return fmt.Errorf("a Creatio site takes only Creatio packages, and %s is in the format of %s", key, format)
}

// Load installs or deletes one package.
func (l *Loader) Load(ctx context.Context, call *reconcile.Call) error {
	return l.run(ctx, func(ctx context.Context) error {
		if err := l.settle(ctx); err != nil {
			return err
		}
		if call.Action == reconcile.Remove {
			return l.remove(ctx, call)
		}
		return l.install(ctx, call)
	})
}

// run gives work the time-out. Every error leaves this package through it.
func (l *Loader) run(ctx context.Context, work func(context.Context) error) error {
	ctx, cancel := context.WithTimeoutCause(ctx, l.options.Timeout, fmt.Errorf("timed out after %s (loader.timeout)", l.options.Timeout))
	defer cancel()
	if err := work(ctx); err != nil {
		return errors.New(l.presentable(err.Error()))
	}
	return nil
}

// presentable hides secrets, and only then cuts long lines, lest half of one remain.
func (l *Loader) presentable(text string) string {
	const mostLineBytes = 1000
	lines := strings.Split(l.site.Mask(text), "\n")
	for i, line := range lines {
		if len(line) > mostLineBytes {
			lines[i] = line[:mostLineBytes] + "…"
		}
	}
	return strings.ToValidUTF8(strings.Join(lines, "\n"), "\ufffd")
}

// pause waits before the site is asked again.
func (l *Loader) pause(ctx context.Context) error {
	select {
	case <-ctx.Done():
		return context.Cause(ctx)
	case <-time.After(l.waits.poll):
		return nil
	}
}

// insist repeats a question a few times while the site is out of reach.
func insist[T any](ctx context.Context, l *Loader, ask func(context.Context) (T, error)) (T, error) {
	const attempts = 4
	for attempt := 1; ; attempt++ {
		answer, err := ask(ctx)
		if !site.IsPassing(err) || attempt == attempts || l.pause(ctx) != nil {
			return answer, err
		}
	}
}
