package creatio

import (
	"context"
	"errors"
	"fmt"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/creatio/site"
	"github.com/reconcile/reconcile/reconcile"
)

func (l *Loader) install(ctx context.Context, call *reconcile.Call) error {
	if err := l.checkUIDIsFree(ctx, call); err != nil {
		return err
	}
	contents, err := contentsOf(call)
	if err != nil {
		return fmt.Errorf("cannot pack it: %w", err)
	}
	if err := l.checkIgnoredSchemas(ctx, call, contents.schemas); err != nil {
		return err
	}
	name := archiveName(call.Package)
	if err := l.upload(ctx, contents, name); err != nil {
		return err
	}
	if l.options.Backup {
		if err := l.site.BackUp(ctx, name); err != nil {
			return fmt.Errorf("cannot make a backup: %w; nothing was installed, and backup = false goes without one", err)
		}
	}
	if err := l.installUpload(ctx, call.Package, name); err != nil {
		return err
	}
	return l.confirmSchemas(ctx, call, contents.schemas)
}

// checkUIDIsFree keeps a package with a copied descriptor from replacing
// another: a site goes by the UId, and deletes the schemas that an archive lacks.
func (l *Loader) checkUIDIsFree(ctx context.Context, call *reconcile.Call) error {
	id, packages, err := l.survey(ctx, call)
	if err != nil {
		return err
	}
	others := filter(packages, func(p site.Package) bool { return id.hasUID(p) && !id.hasName(p) })
	if maySwapNames := call.Action != reconcile.Install; maySwapNames {
		others = filter(others, func(p site.Package) bool { return !l.options.Manages(p.Name) })
	}
	if len(others) > 0 {
		return fmt.Errorf("it would replace the site's %s; give it a UId of its own or, if they are one package, the same name in both places", describe(others))
	}
	return nil
}

// installUpload keeps a note for as long as the install may be running.
func (l *Loader) installUpload(ctx context.Context, key, name string) error {
	note := &unsettled{Package: key}
	if log, err := insist(ctx, l, l.glanceAtLog); err == nil {
		note.Before = markOf(log)
	}
	if err := l.writeNote(note); err != nil {
		return fmt.Errorf("%w; nothing was installed", err)
	}
	verdict := l.site.Install(ctx, name)
	if !site.IsUnknown(verdict) {
		if err := l.dropNote(); err != nil {
			return errors.Join(verdict, err)
		}
	}
	// The log is wanted most when the time is up.
	log, err := l.glanceAtLog(context.WithoutCancel(ctx))
	if err != nil && verdict != nil {
		return fmt.Errorf("%w\nits log cannot be read: %w", explain(verdict, excerpt{}), err)
	}
	news := excerptOf(log, note.Before)
	l.passOn(news)
	if site.IsUnknown(verdict) {
		return errors.Join(explain(verdict, news), l.beginWaiting(note, log))
	}
	return explain(verdict, news)
}

// explain returns nil only for an install that is known to be complete.
func explain(verdict error, news excerpt) error {
	_, refused := errors.AsType[*site.Refusal](verdict)
	switch {
	case site.IsUnknown(verdict):
		return fmt.Errorf("the outcome is unknown: %w; the next pass waits until the site has finished, and installs it again%s", verdict, news.quote())
	case news.showsSkip() && (refused || verdict == nil && news.isAllNew):
		return fmt.Errorf("the site skipped what was modified locally, so it has only a part of the package; "+
			"keep each edit by committing it, and mark the element as unchanged in the site's Configuration section, which lets it be overwritten%s", news.quote())
	case refused:
		return fmt.Errorf("%w%s", verdict, news.quote())
	}
	return verdict
}
