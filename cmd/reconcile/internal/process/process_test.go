//go:build unix

package process

import (
	"context"
	"errors"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantError(t *testing.T, err error, part string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), part) {
		t.Fatalf("error is %v, want one with %q", err, part)
	}
}

// A guarded command has its marker in its folder.
type guarded struct {
	Command
	Marker
}

func (g guarded) run(ctx context.Context, stdin []byte) error {
	return g.Marker.Run(ctx, g.Command, nil, stdin)
}

func shell(t *testing.T, script string, timeout time.Duration) guarded {
	dir := t.TempDir()
	return guarded{Command{Argv: []string{"sh", "-c", script}, Dir: dir, Timeout: timeout}, Marker(filepath.Join(dir, "marker"))}
}

// A time-out takes the same path as the end of the context, which a test can time.
func TestEndsTheWholeGroup(t *testing.T) {
	t.Parallel()
	l := shell(t, `trap '' TERM; exec 9>pipe; sleep 600 & echo working; echo >&9; wait`, time.Hour)
	check(t, syscall.Mkfifo(filepath.Join(l.Dir, "pipe"), 0o600))
	ctx, cancel := context.WithCancelCause(t.Context())
	defer cancel(nil)
	result := make(chan error)
	go func() { result <- l.run(ctx, nil) }()
	pipe, err := os.Open(filepath.Join(l.Dir, "pipe"))
	check(t, err)
	defer pipe.Close()
	_, err = pipe.Read(make([]byte, 1))
	check(t, err)

	cancel(errors.New("out of time"))
	wantError(t, <-result, "out of time; its output ends with:\nworking")
	// The pipe ends when the last process that holds it has.
	_ = pipe.SetReadDeadline(time.Now().Add(time.Minute))
	_, err = io.ReadAll(pipe)
	check(t, err)
}

func TestHelperMayOutliveSuccess(t *testing.T) {
	t.Parallel()
	l := shell(t, `sleep 60 & echo $! >pid`, time.Minute)
	check(t, l.run(t.Context(), nil))
	check(t, l.EndOrphan())
	text, err := os.ReadFile(filepath.Join(l.Dir, "pid"))
	check(t, err)
	pid, err := strconv.Atoi(strings.TrimSpace(string(text)))
	check(t, err)
	if startTime(pid) == "" {
		t.Fatal("the helper was ended")
	}
	check(t, syscall.Kill(pid, syscall.SIGKILL))
}

func TestStdinNeedNotBeRead(t *testing.T) {
	check(t, shell(t, "true", time.Minute).run(t.Context(), make([]byte, 1<<20)))
}

func TestOutputIsBounded(t *testing.T) {
	err := shell(t, `head -c 10000000 /dev/zero | tr '\0' '\377'; echo end; exit 1`, time.Minute).run(t.Context(), nil)
	if wantError(t, err, "end"); len(err.Error()) > 5000 {
		t.Errorf("the error has %d bytes", len(err.Error()))
	}
}

func TestOnlyTheOrphanIsEnded(t *testing.T) {
	tag := "BYSTANDER=" + t.TempDir()
	cmd := exec.Command("sleep", "600")
	cmd.Env, cmd.SysProcAttr = []string{tag}, &syscall.SysProcAttr{Setpgid: true}
	check(t, cmd.Start())
	defer func() { _, _ = cmd.Process.Kill(), cmd.Wait() }()
	l, pid := shell(t, "", 0), cmd.Process.Pid
	for _, step := range []struct {
		marker run
		ends   bool
	}{
		{run{Tag: tag}, false},
		{run{Tag: TagVariable + "=unused", PID: pid, Started: "an earlier process with its ID"}, false},
		{run{Tag: TagVariable + "=unused", PID: pid, Started: startTime(pid)}, true},
	} {
		check(t, l.write(step.marker))
		check(t, l.EndOrphan())
		if ended := startTime(pid) == ""; ended != step.ends {
			t.Fatalf("with the marker %+v, ended is %t", step.marker, ended)
		}
	}
}

func TestLinesArePassedOn(t *testing.T) {
	l := shell(t, `printf 'one\r\n\nt'; printf 'wo\n' >&2; head -c 9000 /dev/zero | tr '\0' x; printf '\nlast'`, time.Minute)
	var got []string
	l.OnLine = func(line string) { got = append(got, line) }
	check(t, l.run(t.Context(), nil))
	if want := []string{"one", "two", strings.Repeat("x", mostBytes), "last"}; !slices.Equal(got, want) {
		t.Errorf("got %.20q, want %.20q", got, want)
	}
}

func TestReadIsBounded(t *testing.T) {
	for _, script := range []string{"yes", "echo 12345678901"} {
		err := shell(t, script, time.Hour).Read(t.Context(), 10, func([]byte) error { return errors.New("a part was parsed") })
		wantError(t, err, "printed more than 10 bytes")
	}
}
