package creatio

import (
	"context"
	"crypto/sha256"
	"fmt"
	"slices"
	"time"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/creatio/site"
)

// traces are what builds have left on a site. Each is nil if the site does not give it.
type traces struct {
	history []site.HistoryRow
	verdict *site.Compilation
}

// tracesBefore takes a site that fails to give a trace to lack that table or service.
func (l *Loader) tracesBefore(ctx context.Context) (t traces, err error) {
	t.history, _ = insist(ctx, l, l.glanceAtHistory)
	t.verdict, _ = insist(ctx, l, l.glanceAtVerdict)
	return t, context.Cause(ctx)
}

// tracesSince requires each trace that the site gave before.
func (l *Loader) tracesSince(ctx context.Context, before traceMark) (t traces, err error) {
	if before.Rows != nil {
		if t.history, err = l.glanceAtHistory(ctx); err != nil {
			return t, err
		}
	}
	// A site that had never compiled may have had no verdict to give.
	if t.verdict, err = l.glanceAtVerdict(ctx); before.Verdict == "" {
		return t, nil
	}
	return t, err
}

func (l *Loader) glanceAtHistory(ctx context.Context) ([]site.HistoryRow, error) {
	return within(ctx, l.waits.glance, l.site.History)
}

func (l *Loader) glanceAtVerdict(ctx context.Context) (*site.Compilation, error) {
	verdict, err := within(ctx, l.waits.glance, l.site.LastCompilation)
	if err != nil {
		return nil, err
	}
	return &verdict, nil
}

// verdictSince returns the verdict on a build that is known to have ended. A site
// that tells of no failure has compiled, since only a good build goes unanswered.
func (t traces) verdictSince(before traceMark) site.Compilation {
	if t.verdict != nil && !t.verdict.Success {
		return *t.verdict
	}
	verdict := site.Compilation{Success: true}
	for _, row := range t.history {
		if row.Failed() && before.lacksRow(row.ID) {
			verdict.Success, verdict.Reason = false, "the site's table CompilationHistory shows a failure"
			verdict.Errors = append(verdict.Errors, row.Errors()...)
		}
	}
	return verdict
}

// A traceMark is enough of the traces to tell whether they have changed. It holds no
// date, so neither the site's clock nor its time zone matters.
type traceMark struct {
	// Rows has the Ids of the newest history, and is nil if the site has no such table.
	Rows []string `json:"rows"`
	// Verdict is a digest, or "" if the site has no such service.
	Verdict string `json:"verdict"`
}

func (t traces) mark() (m traceMark) {
	if t.history != nil {
		m.Rows = []string{}
	}
	for _, row := range t.history {
		m.Rows = append(m.Rows, row.ID)
	}
	if t.verdict != nil {
		m.Verdict = fmt.Sprintf("%x", sha256.Sum256(fmt.Append(nil, *t.verdict)))
	}
	return m
}

func (m traceMark) lacksRow(id string) bool { return m.Rows != nil && !slices.Contains(m.Rows, id) }

func (m traceMark) isNewerThan(before traceMark) bool {
	hasNewVerdict := m.Verdict != before.Verdict && m.Verdict != "" && before.Verdict != ""
	return hasNewVerdict || slices.ContainsFunc(m.Rows, before.lacksRow)
}

// A build is the note of a request to compile. A good build reloads the site and is
// never answered, so its end must be told from its traces.
type build struct {
	Succeeded bool `json:"succeeded,omitempty"`
	// Before is the traces as they were before the request.
	Before traceMark `json:"before"`
	// Seen is the traces as they have been since SeenSince, with the site up.
	Seen      traceMark `json:"seen"`
	SeenSince time.Time `json:"seenSince"`
	// WasCut is set if the request's connection broke, and WasTurnedAway after a 503.
	WasCut        bool `json:"wasCut,omitempty"`
	WasTurnedAway bool `json:"wasTurnedAway,omitempty"`
	// IsDown is set while the site is down, and Reloaded once it is back.
	IsDown   bool `json:"isDown,omitempty"`
	Reloaded bool `json:"reloaded,omitempty"`
}

type buildState int

const (
	running buildState = iota
	ended
	// lost is a build that never began, or that a recycle cut short.
	lost
)

// observe takes in the traces of a site that is ready.
func (b *build) observe(mark traceMark, requestIsOpen bool, now time.Time, w waits) buildState {
	isJustBack := b.IsDown
	b.IsDown, b.Reloaded = false, b.Reloaded || isJustBack
	clockIsUnusable := b.SeenSince.IsZero() || now.Before(b.SeenSince)
	if isJustBack || mark.isNewerThan(b.Seen) || clockIsUnusable {
		b.Seen, b.SeenSince = mark, now
	}
	return b.judge(mark, isJustBack, requestIsOpen, now.Sub(b.SeenSince), w)
}

func (b *build) judge(mark traceMark, isJustBack, requestIsOpen bool, quiet time.Duration, w waits) buildState {
	traceIsOverdue := quiet >= w.nextProject
	if mark.isNewerThan(b.Before) {
		// A trace alone may be that of the first of several projects.
		if isJustBack || traceIsOverdue {
			return ended
		}
		return running
	}
	hasNoTable, keepsRows := b.Before.Rows == nil, len(b.Before.Rows) > 0
	// Where no trace can be expected, the reload is the only sign of the end.
	reloadIsTheEnd := !keepsRows && !b.WasTurnedAway
	seemsReloaded := b.Reloaded || hasNoTable && b.WasCut
	switch {
	case reloadIsTheEnd && hasNoTable && isJustBack:
		return ended
	case reloadIsTheEnd && seemsReloaded && traceIsOverdue:
		return ended
	case seemsReloaded && traceIsOverdue:
		return lost
	case !requestIsOpen && quiet >= w.silence:
		return lost
	}
	return running
}
