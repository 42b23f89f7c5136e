// Package process runs the operator's commands, and ends what is left of them.
package process

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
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
	// OnLine is optional. It gets each line of output, but for what Read parses.
	OnLine func(line string)
}

// grace is how long a command gets to end by itself once it has been asked to.
const grace = 2 * time.Second

// An invocation is what differs between runs of a command.
type invocation struct {
	env   []string
	stdin []byte
	// stdout, if it is nil, goes where stderr does.
	stdout io.Writer
	// started and accept are optional. accept has the last word on a run that exits 0.
	started func(pid int)
	accept  func() error
}

// Run runs the command with extra variables. Its error has the tail of the output.
func (c Command) Run(ctx context.Context, env []string, stdin []byte) error {
	return c.run(ctx, invocation{env: env, stdin: stdin})
}

// Read runs the command and, if it succeeds, calls parse on its standard output,
// of which more than limit bytes is an error. Its error has the tail of standard error.
func (c Command) Read(ctx context.Context, limit int, parse func(stdout []byte) error) error {
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	tooMuch := fmt.Errorf("printed more than %d bytes", limit)
	stdout := &capture{limit: limit, onFull: func() { stop(tooMuch) }}
	accept := func() error {
		if stdout.full {
			return tooMuch
		}
		return parse(stdout.data)
	}
	return c.run(ctx, invocation{stdout: stdout, accept: accept})
}

func (c Command) run(ctx context.Context, in invocation) error {
	ctx, cancel := context.WithTimeoutCause(ctx, c.Timeout, timeout(c.Timeout))
	defer cancel()
	output := &transcript{onLine: c.OnLine}
	defer output.flush()

	cmd := c.prepare(ctx, in, output)
	group, err := startGroup(cmd)
	if err != nil {
		return fmt.Errorf("cannot start %s: %w", c.Argv[0], err)
	}
	defer group.release()
	if in.started != nil {
		in.started(cmd.Process.Pid)
	}

	err = wait(ctx, cmd, group)
	if err == nil && in.accept != nil {
		err = in.accept()
	}
	if err != nil {
		return fmt.Errorf("%s: %w%s", c.Argv[0], err, output.quote())
	}
	return nil
}

// A timeout is a [context.DeadlineExceeded], so the engine knows that the work which the
// command has started elsewhere may go on.
type timeout time.Duration

func (t timeout) Error() string { return fmt.Sprintf("timed out after %s", time.Duration(t)) }
func (timeout) Unwrap() error   { return context.DeadlineExceeded }

func wait(ctx context.Context, cmd *exec.Cmd, g group) error {
	err := cmd.Wait()
	// A command that succeeds may leave a child behind that holds its output open.
	if err == nil || errors.Is(err, exec.ErrWaitDelay) {
		return nil
	}
	if ctx.Err() != nil {
		g.kill()
		return context.Cause(ctx)
	}
	return err
}

func (c Command) prepare(ctx context.Context, in invocation, output io.Writer) *exec.Cmd {
	cmd := exec.CommandContext(ctx, c.Argv[0], c.Argv[1:]...)
	cmd.Dir = c.Dir
	cmd.Env = append(slices.DeleteFunc(cmd.Environ(), isPrivate), in.env...)
	cmd.Stdin, cmd.Stdout, cmd.Stderr = bytes.NewReader(in.stdin), output, output
	if in.stdout != nil {
		cmd.Stdout = in.stdout
	}
	cmd.WaitDelay = grace
	return cmd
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
