package daemon

import (
	"errors"
	"log/slog"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/config"
	"github.com/reconcile/reconcile/reconcile"
)

func success(commit string, actions ...reconcile.Action) *reconcile.Result {
	r := &reconcile.Result{Commit: commit, Outcome: reconcile.Unchanged, Completed: len(actions)}
	for _, action := range actions {
		r.Outcome, r.Steps = reconcile.Applied, append(r.Steps, reconcile.Step{Action: action, Package: "a"})
	}
	return r
}

func failure(commit, message string) *reconcile.Result {
	return reconcile.Failure(commit, errors.New(message))
}

func invalid(commit string) *reconcile.Result {
	return reconcile.Untrusted(commit, errors.New("it is not signed"))
}

func TestOnlyNewsIsLoggedAndNotified(t *testing.T) {
	t.Parallel()
	cfg := config.Default()
	cfg.Dir, cfg.NotifyCommand = t.TempDir(), []string{"never-run"}
	var out strings.Builder
	log := passLog{log: NewLogger(&out, cfg)}
	n := newNotifier(cfg, log.log)
	for i, c := range []struct {
		result   *reconcile.Result
		logged   string
		notified bool
	}{
		{success("1"), "outcome=unchanged", false},
		{success("1"), "", false},
		{success("2", reconcile.Install), "action=install", true},
		{success("3", reconcile.Update), "action=update", true},
		{success("3", reconcile.Repair), "action=repair", false},
		{success("4"), "commit=4", false},
		{invalid("5"), "code=UntrustedCommit", true},
		{invalid("5"), "", false},
		{invalid("6"), "commit=6", true},
		{failure("", "read tcp 127.0.0.1:4001: reset"), "reset", true},
		{failure("", "read tcp 127.0.0.1:4002: reset"), "", false},
		{failure("", "access denied"), "denied", false},
		{success("4"), "msg=recovered passes=6", true},
		{failure("7", "loader: exit status 1\nMonday"), "Monday", true},
		{failure("7", "loader: exit status 1\nTuesday"), "", false},
	} {
		out.Reset()
		log.pass(c.result, time.Second)
		if got := out.String(); !strings.Contains(got, c.logged) || c.logged == "" && got != "" {
			t.Errorf("pass %d logged %q, want %q", i, got, c.logged)
		}
		if n.pass(c.result, c.result.Commit); (len(n.queue) > 0) != c.notified {
			t.Errorf("pass %d: notified is not %t", i, c.notified)
		}
		for range len(n.queue) {
			<-n.queue
		}
	}
}

func TestLogSpellsOutControlCodes(t *testing.T) {
	t.Parallel()
	for _, format := range []string{"text", "json"} {
		var out strings.Builder
		const hostile = "a\x1b[2J\u009b\nb"
		NewLogger(&out, &config.Config{LogFormat: format}).Info("test", "text", hostile, "error", errors.New(hostile))
		if got := strings.TrimSuffix(out.String(), "\n"); strings.ContainsAny(got, "\x1b\u009b\n") || strings.Count(got, "[2J") != 2 {
			t.Errorf("the %s log is %q", format, got)
		}
	}
}

func TestStuckNotifyCommandHoldsUpNothing(t *testing.T) {
	t.Parallel()
	cfg := &config.Config{Dir: t.TempDir(), Home: t.TempDir(), NotifyCommand: []string{"sh", "-c", "touch begun; exec sleep 3600"}}
	n := newNotifier(cfg, slog.New(slog.DiscardHandler))
	n.grace, n.command.Timeout = time.Millisecond, time.Hour
	stop := n.start()
	for range 3 * mostNotices {
		n.pass(success("1", reconcile.Update), "1")
	}
	until(t, func() bool {
		_, err := os.Stat(filepath.Join(cfg.Home, "begun"))
		return err == nil
	})
	stop()
	if _, err := os.Stat(n.memory); err == nil {
		t.Error("a notice that was not delivered is remembered")
	}
}
