package creatio

import (
	"errors"
	"strings"

	"github.com/reconcile/reconcile/reconcile"
)

// mayStillRun marks an error after which the site may be at work. It adds nothing to the text.
type mayStillRun struct{ error }

func (e mayStillRun) Unwrap() error        { return e.error }
func (e mayStillRun) Is(target error) bool { return target == reconcile.ErrMayStillRun }

// flatten keeps of an error only its text, made presentable, and the mark mayStillRun.
// The errors that it wraps may hold a secret.
func (l *Loader) flatten(err error) error {
	flat := errors.New(l.presentable(err.Error()))
	if errors.Is(err, reconcile.ErrMayStillRun) {
		return mayStillRun{flat}
	}
	return flat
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
