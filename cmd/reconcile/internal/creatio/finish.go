package creatio

import (
	"context"
	"fmt"
)

// Finish compiles and restarts the site, if either is due, and waits until the
// site is ready.
func (l *Loader) Finish(ctx context.Context) error { return l.run(ctx, l.finish) }

func (l *Loader) finish(ctx context.Context) error {
	for _, stage := range []func(context.Context) error{
		l.settleInstall, // a build or a restart would cut it short
		l.compileIfDue,
		l.restartIfDue,
	} {
		if err := stage(ctx); err != nil {
			return err
		}
	}
	l.expectRecycle()
	return l.notes.build.drop()
}

// compileIfDue also sees to a build that an earlier pass has sent.
func (l *Loader) compileIfDue(ctx context.Context) error {
	broken, err := l.notes.broken.read()
	if err != nil {
		return err
	}
	if !l.options.Compile && broken == nil {
		_, err := l.settleBuild(ctx)
		return err
	}
	verdict, err := l.compile(ctx)
	if err != nil || verdict.Success {
		return err
	}
	return fmt.Errorf("cannot compile the configuration:%s", quoteErrors(verdict))
}
