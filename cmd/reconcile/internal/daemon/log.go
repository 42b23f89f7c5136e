package daemon

import (
	"context"
	"crypto/sha256"
	"fmt"
	"io"
	"log/slog"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/config"
	"github.com/reconcile/reconcile/cmd/reconcile/internal/report"
	"github.com/reconcile/reconcile/reconcile"
)

// NewLogger returns the logger that cfg asks for. It spells out control codes.
func NewLogger(w io.Writer, cfg *config.Config) *slog.Logger {
	opts := &slog.HandlerOptions{Level: cfg.LogLevel, ReplaceAttr: func(_ []string, a slog.Attr) slog.Attr {
		if _, isError := a.Value.Any().(error); isError || a.Value.Kind() == slog.KindString {
			return slog.String(a.Key, strings.Join(report.CleanLines(a.Value.String()), "\n"))
		}
		return a
	}}
	if cfg.LogFormat == "json" {
		return slog.New(slog.NewJSONHandler(w, opts))
	}
	return slog.New(slog.NewTextHandler(w, opts))
}

// mostDetails is how many errors, and steps that no loader ran, are logged for one pass.
const mostDetails = 20

// A passLog logs what is news. Whatever only repeats is for the debug level.
type passLog struct {
	log *slog.Logger

	started, suspended bool
	commit, trouble    string
	// troubled counts the passes since the last success.
	troubled int
	drifted  []string
	// tagWarning is the message that was last logged of a tag, while it holds.
	tagWarning string
	// loaded has the packages whose steps this pass has logged as they ran.
	loaded map[string]bool
}

// step logs a loader's step as it begins, and as it ends.
func (l *passLog) step(r reconcile.StepReport) {
	log := l.log.With("action", string(r.Step.Action), "package", r.Step.Package, "reason", r.Step.Reason, "number", r.Number, "of", r.Total)
	switch {
	case !r.Ended:
		log.Info("step begins")
	case r.Err != nil:
		log.Warn("step failed") // The pass's diagnostic has the cause.
	default:
		log.Info("step")
	}
	if l.loaded == nil {
		l.loaded = map[string]bool{}
	}
	l.loaded[r.Step.Package] = true
}

// drift logs each package as it is first found changed on the platform.
func (l *passLog) drift(r *reconcile.Result) {
	if r.Outcome == reconcile.Failed && len(r.Drifted) == 0 {
		return // The platform may not have been asked.
	}
	for _, key := range r.Drifted {
		if _, known := slices.BinarySearch(l.drifted, key); !known {
			l.log.Warn("changed on the platform", "package", key)
		}
	}
	l.drifted = r.Drifted
}

// tags logs a tag that the pattern passes over, when that is first seen.
func (l *passLog) tags(warnings []reconcile.Diagnostic) {
	logged := l.tagWarning
	l.tagWarning = ""
	for _, d := range warnings {
		if d.Message != logged {
			l.log.Warn("diagnostic", "code", d.Code, "warning", d.Message, "hint", d.Hint)
		}
		l.tagWarning = d.Message
	}
}

func (l *passLog) suspension(suspended bool) {
	if suspended && !l.suspended {
		l.log.Warn("applying is suspended")
	} else if !suspended && l.suspended {
		l.log.Info("applying is resumed")
	}
	l.suspended = suspended
}

func (l *passLog) pass(r *reconcile.Result, took time.Duration) {
	trouble := troubleOf(r, r.Commit, gist)
	level := slog.LevelDebug
	if !l.started || r.Outcome == reconcile.Applied || r.Commit != l.commit || trouble != l.trouble {
		level = levelOf(r.Outcome)
		l.details(r, level)
	}
	l.drift(r)
	if r.Finished {
		l.log.Info("the loader's finish has run")
	}
	clear(l.loaded)
	l.log.Log(context.Background(), level, "pass",
		"outcome", string(r.Outcome), "commit", r.Commit, "summary", report.Summary(r), "seconds", took.Round(time.Millisecond).Seconds())
	if trouble != "" {
		l.troubled++
	} else if l.troubled > 0 {
		l.log.Info("recovered", "passes", l.troubled)
		l.troubled = 0
	}
	l.started, l.commit, l.trouble = true, r.Commit, trouble
}

func (l *passLog) details(r *reconcile.Result, level slog.Level) {
	for _, step := range r.Steps[:min(r.Completed, mostDetails)] {
		if !l.loaded[step.Package] {
			l.log.Info("step", "action", string(step.Action), "package", step.Package, "reason", step.Reason)
		}
	}
	errs := errorsOf(r)
	for _, d := range errs[:min(len(errs), mostDetails)] {
		attrs := []slog.Attr{slog.String("code", d.Code), slog.String("error", d.Message)}
		if d.Line > 0 {
			d.File = fmt.Sprintf("%s:%d:%d", d.File, d.Line, d.Column)
		}
		for _, a := range []slog.Attr{slog.String("package", d.Package), slog.String("file", d.File), slog.String("hint", d.Hint)} {
			if a.Value.String() != "" {
				attrs = append(attrs, a)
			}
		}
		l.log.LogAttrs(context.Background(), level, "diagnostic", attrs...)
	}
}

func levelOf(outcome reconcile.Outcome) slog.Level {
	switch outcome {
	case reconcile.Invalid, reconcile.Failed:
		return slog.LevelError
	case reconcile.Held:
		return slog.LevelWarn
	default:
		return slog.LevelInfo
	}
}

func errorsOf(r *reconcile.Result) (errs []reconcile.Diagnostic) {
	for _, d := range r.Diagnostics {
		if d.Severity == reconcile.SeverityError {
			errs = append(errs, d)
		}
	}
	return errs
}

// troubleOf is "" for a success, and otherwise equal for results that tell the
// same of the same content. The message of a failure differs from try to try, so
// only what essence keeps of it counts.
func troubleOf(r *reconcile.Result, content string, essence func(message string) string) string {
	if r.Outcome == reconcile.Applied || r.Outcome == reconcile.Unchanged {
		return ""
	}
	sum := sha256.New()
	for _, d := range errorsOf(r) {
		if r.Outcome == reconcile.Failed {
			d.Message = essence(d.Message)
		}
		fmt.Fprintf(sum, "%q %q %q\n", d.Code, d.Package, d.Message)
	}
	return fmt.Sprintf("%s %s %x", r.Outcome, content, sum.Sum(nil))
}

// gist drops a command's output, and each word with a digit: ports, times and IDs.
func gist(message string) string {
	line, _, _ := strings.Cut(message, "\n")
	var kept strings.Builder
	for word := range strings.FieldsSeq(line) {
		if !strings.ContainsFunc(word, unicode.IsDigit) {
			kept.WriteString(word)
		}
	}
	return kept.String()
}
