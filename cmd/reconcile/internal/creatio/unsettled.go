package creatio

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/creatio/site"
)

// An unsettled install is one that has had no verdict, and may be running. A site
// has no way to say so but its log.
type unsettled struct {
	Package string `json:"package"`
	// Before is the log as it was before the install or, if Late, when it could
	// first be read.
	Before logMark `json:"before"`
	Late   bool    `json:"late,omitempty"`
	// Seen is the log as it has been since SeenSince.
	Seen      logMark   `json:"seen"`
	SeenSince time.Time `json:"seenSince"`
}

// observe takes in the log as it is now, and reports whether the install is over.
func (u *unsettled) observe(log string, now time.Time, w waits) (over bool) {
	mark := markOf(log)
	clockWentBack := now.Before(u.SeenSince)
	if mark != u.Seen || clockWentBack {
		u.Seen, u.SeenSince = mark, now
	}
	quiet := now.Sub(u.SeenSince)
	if u.Before == (logMark{}) {
		// Any line so far may be an earlier install's, so only those to come will count.
		u.Before, u.Late = mark, true
	}
	if mark == u.Before && !u.Late {
		return quiet >= w.firstLine
	}
	return excerptOf(log, u.Before).showsEnd() || quiet >= w.silence
}

// beginWaiting takes in the log as it was when the verdict failed to come, so
// that every later wait counts from then.
func (l *Loader) beginWaiting(note *unsettled, log string) error {
	if note.observe(log, time.Now(), l.waits) {
		return l.notes.install.drop()
	}
	return l.notes.install.write(note)
}

// settleInstall waits until no install of ours can be running. What it learns outlasts
// the time-out, so that the next pass does not start waiting afresh.
func (l *Loader) settleInstall(ctx context.Context) error {
	note, err := l.notes.install.read()
	if note == nil {
		return err
	}
	news, err := l.awaitEnd(ctx, note)
	if err != nil {
		return errors.Join(mayStillRun{err}, l.notes.install.write(note))
	}
	l.expectRecycle()
	if news.shows(compilerLine) {
		if err := l.noteBroken(note.Package); err != nil {
			return err
		}
	}
	return l.notes.install.drop()
}

var errNoEnd = errors.New("the site's log does not show its end")

// awaitEnd returns what the install has written to the log.
func (l *Loader) awaitEnd(ctx context.Context, note *unsettled) (excerpt, error) {
	why := errNoEnd
	for round := 0; ; round++ {
		log, err := l.glanceAtLog(ctx)
		switch {
		case errors.Is(err, site.ErrCredentials):
			return excerpt{}, err
		case err == nil && note.observe(log, time.Now(), l.waits):
			return excerptOf(log, note.Before), nil
		case err == nil:
			why = errNoEnd
		case ctx.Err() == nil:
			why = fmt.Errorf("the site's log cannot be read (%w)", err)
		}
		if err := sleep(ctx, l.waits.pause(round)); err != nil {
			return excerpt{}, fmt.Errorf("an earlier install of %s may still be running: %w; %w; run again or, if you know that it has ended, delete %s",
				cmp.Or(note.Package, "a package"), why, err, l.notes.install.path)
		}
	}
}
