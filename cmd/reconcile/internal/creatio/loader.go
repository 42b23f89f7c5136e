// Package creatio is the loader that deploys packages to a Creatio site.
package creatio

import (
	"context"
	"fmt"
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
	// Dir is a folder for what must outlive the process. Only Load and Finish write
	// there, and their caller must hold the data directory's lock.
	Dir string
	// Manages reports whether a package is one that we installed.
	Manages func(key string) bool
	// ManagesUID does the same by UId, which it gets in lower case.
	ManagesUID func(uid string) bool
	// OnLine is optional. It gets each line that an install adds to the site's log.
	OnLine func(line string)
}

// A Loader is also a [reconcile.Lister], a [reconcile.Finisher], a [reconcile.Checker],
// a [reconcile.Exporter] and a [reconcile.Packer]. It is not safe for concurrent use.
type Loader struct {
	options Options
	site    *site.Client
	notes   notes
	waits   waits
	// changedAt is when we last changed the site, if the site may yet recycle.
	changedAt time.Time
}

// New reads the secret and the certificates. It writes nothing, and makes no connection.
func New(o Options) (*Loader, error) {
	client, err := site.New(o.Site)
	if err != nil {
		return nil, err
	}
	return &Loader{options: o, site: client, notes: notesIn(o.Dir), waits: waitsWithin(o.Timeout)}, nil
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
		mayRecycle := l.mayRecycle()
		err := l.step(ctx, call)
		if ranIntoRecycle := mayRecycle && site.IsNotReady(err) && ctx.Err() == nil; !ranIntoRecycle {
			return err
		}
		if err := l.awaitReady(ctx); err != nil {
			return err
		}
		return l.step(ctx, call)
	})
}

func (l *Loader) step(ctx context.Context, call *reconcile.Call) error {
	if err := l.settle(ctx); err != nil {
		return err
	}
	if call.Action == reconcile.Remove {
		return l.remove(ctx, call)
	}
	return l.install(ctx, call)
}

// settle waits for an install or a build that may be running. The step that follows
// makes the build's success out of date.
func (l *Loader) settle(ctx context.Context) error {
	if err := l.settleInstall(ctx); err != nil {
		return err
	}
	if _, err := l.settleBuild(ctx); err != nil {
		return err
	}
	return l.notes.build.drop()
}

// run gives work the time-out. Every error leaves this package through it.
func (l *Loader) run(ctx context.Context, work func(context.Context) error) error {
	timedOut := mayStillRun{fmt.Errorf("timed out after %s (loader.timeout)", l.options.Timeout)}
	ctx, cancel := context.WithTimeoutCause(ctx, l.options.Timeout, timedOut)
	defer cancel()
	err := work(ctx)
	if ctx.Err() != nil {
		l.expectNoRecycle() // the site has had its time
	}
	if err != nil {
		return l.flatten(err)
	}
	return nil
}
