// Package loader runs the operator's commands: the loader, and the notify command.
package loader

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os/exec"
	"slices"
	"strings"
	"time"
)

// A Command is a program that runs with no shell, in a process group of its own.
type Command struct {
	Argv    []string
	Dir     string
	Timeout time.Duration
}

// grace is how long a command gets to end by itself once it has been asked to.
const grace = 2 * time.Second

// Run runs the command with extra variables. Its error has the tail of the output.
func (c Command) Run(ctx context.Context, env []string, stdin []byte) error {
	return c.run(ctx, env, stdin, func(int) {})
}

func (c Command) run(ctx context.Context, env []string, stdin []byte, started func(pid int)) error {
	ctx, cancel := context.WithTimeoutCause(ctx, c.Timeout, fmt.Errorf("timed out after %s", c.Timeout))
	defer cancel()
	var output tail
	cmd := exec.CommandContext(ctx, c.Argv[0], c.Argv[1:]...)
	cmd.Dir, cmd.Stdin, cmd.Stdout, cmd.Stderr = c.Dir, bytes.NewReader(stdin), &output, &output
	cmd.Env = append(slices.DeleteFunc(cmd.Environ(), isPrivate), env...)
	cmd.WaitDelay = grace
	group, err := startGroup(cmd)
	if err != nil {
		return fmt.Errorf("cannot start %s: %w", c.Argv[0], err)
	}
	started(cmd.Process.Pid)
	// A command that succeeds may leave a helper behind that holds its output open.
	if err = cmd.Wait(); errors.Is(err, exec.ErrWaitDelay) {
		err = nil
	}
	if ctx.Err() != nil && err != nil {
		group.kill()
		err = context.Cause(ctx)
	}
	group.release()
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: %w%s", c.Argv[0], err, output.quote())
}

// isPrivate reports whether a variable is kept from commands: our own settings,
// and whatever gives access to Git.
func isPrivate(variable string) bool {
	name, _, _ := strings.Cut(strings.ToUpper(variable), "=")
	return strings.HasPrefix(name, "RECONCILE_") || strings.HasPrefix(name, "GIT_") || slices.Contains([]string{
		"SSH_AUTH_SOCK", "SSH_AGENT_PID", "SSH_ASKPASS", "GITHUB_TOKEN", "GH_TOKEN", "GITLAB_TOKEN", "GITEA_TOKEN",
		"GH_ENTERPRISE_TOKEN", "GITHUB_ENTERPRISE_TOKEN", "SYSTEM_ACCESSTOKEN",
		"CI_JOB_TOKEN", "CI_REPOSITORY_URL", "NOTIFY_SOCKET", "WATCHDOG_PID", "WATCHDOG_USEC"}, name)
}

// A tail keeps the end of what is written to it.
type tail struct {
	data []byte
	cut  bool
}

func (t *tail) Write(p []byte) (int, error) {
	const mostBytes = 4096
	if t.data = append(t.data, p...); len(t.data) > mostBytes {
		t.data, t.cut = append(t.data[:0], t.data[len(t.data)-mostBytes:]...), true
	}
	return len(p), nil
}

// quote returns the last lines, to be appended to a message.
func (t *tail) quote() string {
	const mostLines = 20
	text := strings.TrimSpace(strings.ReplaceAll(strings.ToValidUTF8(string(t.data), "\ufffd"), "\r\n", "\n"))
	if text == "" {
		return ""
	}
	lines := strings.Split(text, "\n")
	if t.cut || len(lines) > mostLines {
		lines = append([]string{"…"}, lines[max(0, len(lines)-mostLines):]...)
	}
	return "; its output ends with:\n" + strings.Join(lines, "\n")
}
