package creatio

import (
	"context"
	"fmt"
	"path"
	"slices"
	"strings"
	"time"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/creatio/site"
	"github.com/reconcile/reconcile/reconcile"
)

// noteAssemblies comes before a step, so that the restart is due even after a kill.
func (l *Loader) noteAssemblies(call *reconcile.Call, c contents) error {
	var files []string
	for _, f := range call.Files {
		files = append(files, f.Name)
	}
	if listsItsChanges := call.Action == reconcile.Update && len(files) > 0 && !call.Overwrites; !listsItsChanges {
		files = append(files, c.files...)
	}
	isAssembly := func(file string) bool { return strings.EqualFold(path.Ext(file), ".dll") && c.ignore.Packs(file) }
	if !slices.ContainsFunc(files, isAssembly) {
		return nil
	}
	return l.notes.restart.write(&struct{}{})
}

// restartIfDue always restarts .NET Core, and restarts .NET Framework for an
// assembly. It returns once the site is ready.
func (l *Loader) restartIfDue(ctx context.Context) error {
	note, err := l.notes.restart.read()
	if err != nil {
		return err
	}
	if err := l.awaitReady(ctx); err != nil {
		return err
	}
	if isDue := note != nil || l.site.Runtime() == site.Core; !isDue {
		return nil
	}
	if err := l.restart(ctx); err != nil {
		return err
	}
	if err := l.awaitReady(ctx); err != nil {
		return mayStillRun{err}
	}
	return l.notes.restart.drop()
}

// restart returns once the old process has had its time to go. A site may go
// down before it has replied, and then that is the reply.
func (l *Loader) restart(ctx context.Context) error {
	request, cancel := limit(ctx, l.waits.glance) // a load balancer may hold it open
	defer cancel()
	err := l.site.Restart(request)
	if err != nil && !site.IsUnknown(err) {
		return fmt.Errorf("cannot restart the site: %w", err)
	}
	wentDown := l.awaitDown(ctx)
	if err != nil && !wentDown {
		return mayStillRun{fmt.Errorf("cannot tell whether the site restarted: %w", err)}
	}
	return nil
}

// awaitDown may miss a quick restart that keeps our login.
func (l *Loader) awaitDown(ctx context.Context) (wentDown bool) {
	start := time.Now()
	for round := 0; l.probe(ctx) == nil; round++ {
		if time.Since(start) >= l.waits.shutdown || sleep(ctx, l.waits.pause(round)) != nil {
			return false
		}
	}
	return true
}
