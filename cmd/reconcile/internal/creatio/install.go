package creatio

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/creatio/site"
	"github.com/reconcile/reconcile/reconcile"
)

func (l *Loader) install(ctx context.Context, call *reconcile.Call) error {
	id, packages, err := l.survey(ctx, call)
	if err != nil {
		return err
	}
	if err := cmp.Or(l.checkUIDIsFree(call, id, packages), l.checkNameIsFree(id, packages)); err != nil {
		return err
	}
	contents, err := contentsOf(call)
	if err != nil {
		return fmt.Errorf("cannot pack it: %w", err)
	}
	if err := l.checkIgnoredSchemas(ctx, call, contents.schemas); err != nil {
		return err
	}
	if err := l.upload(ctx, contents, archiveName(call.Package)); err != nil {
		return err
	}
	if err := l.backUp(ctx, archiveName(call.Package)); err != nil {
		return err
	}
	if err := l.noteAssemblies(call, contents); err != nil {
		return fmt.Errorf("%w; nothing was installed", err)
	}
	if err := l.installUpload(ctx, id); err != nil {
		return err
	}
	if err := l.confirmSchemas(ctx, call, contents.schemas); err != nil {
		return err
	}
	return l.confirmCompiles(ctx, id, contents.files)
}

func (l *Loader) backUp(ctx context.Context, name string) error {
	if !l.options.Backup {
		return nil
	}
	if err := l.outlastRecycle(ctx, func() error { return l.site.BackUp(ctx, name) }); err != nil {
		return fmt.Errorf("cannot make a backup: %w; nothing was installed, and backup = false goes without one", err)
	}
	return nil
}

// installUpload keeps a note for as long as the install may be running.
func (l *Loader) installUpload(ctx context.Context, id identity) error {
	note := &unsettled{Package: id.key()}
	if log, err := insist(ctx, l, l.glanceAtLog); err == nil {
		note.Before = markOf(log)
	}
	if err := l.notes.install.write(note); err != nil {
		return fmt.Errorf("%w; nothing was installed", err)
	}
	o := outcome{id: id, verdict: l.site.Install(ctx, archiveName(id.key()))}
	l.expectRecycle()
	log, logErr := l.logAfter(ctx, o.verdict)
	if o.logErr = logErr; logErr == nil {
		o.news = excerptOf(log, note.Before)
		l.passOn(o.news)
	}
	if o.metCompilerError() {
		if err := l.noteBroken(id.key()); err != nil {
			return errors.Join(o.explain(), err)
		}
	}
	switch {
	case !site.IsUnknown(o.verdict):
		return errors.Join(o.explain(), l.notes.install.drop())
	case logErr == nil:
		return errors.Join(o.explain(), l.beginWaiting(note, log))
	}
	return o.explain()
}

// logAfter returns the log after an install. With a verdict, the site may be recycling,
// and is waited for. With none, the time may be up, and then the log is wanted most.
func (l *Loader) logAfter(ctx context.Context, verdict error) (string, error) {
	if hasVerdict := verdict == nil || site.IsRefusal(verdict); hasVerdict {
		return insist(ctx, l, l.glanceAtLog)
	}
	return l.glanceAtLog(context.WithoutCancel(ctx))
}
