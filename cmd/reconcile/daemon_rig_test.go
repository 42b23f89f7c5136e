//go:build unix

package main

import (
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"
)

// A machine is a folder with a repository in repo/, and a config.toml that puts
// the data in data/. It runs the real program.
type machine struct {
	t    *testing.T
	root string
	env  []string
}

const machineWebhookSecret = "hook-secret-4821"

func newMachine(t *testing.T) *machine {
	t.Helper()
	m := &machine{t: t, root: t.TempDir()}
	inherited := slices.DeleteFunc(os.Environ(), func(v string) bool { return strings.HasPrefix(v, "RECONCILE_") || strings.HasPrefix(v, "GIT_") })
	m.env = slices.Concat(inherited, gitEnv, []string{"GORACE=atexit_sleep_ms=0", "NOTIFY_SOCKET=", "WATCHDOG_USEC=", "WATCHDOG_PID=", "SSH_AUTH_SOCK="})
	m.env = append(m.env, "TMPDIR="+m.path("tmp"))
	m.check(os.Mkdir(m.path("tmp"), 0o755))
	m.check(os.Mkdir(m.path("repo"), 0o755))
	m.git("init", "-q", "-b", "main")
	m.write("hook", machineWebhookSecret+"\n")
	m.configure(`source.repo = "repo"`)
	return m
}

func (m *machine) check(err error) {
	m.t.Helper()
	if err != nil {
		m.t.Fatal(err)
	}
}

func (m *machine) path(name string) string { return filepath.Join(m.root, name) }

func (m *machine) write(name, text string) {
	m.t.Helper()
	m.check(os.WriteFile(m.path(name), []byte(text), 0o600))
}

// read returns "" for a file that is not there.
func (m *machine) read(name string) string {
	data, _ := os.ReadFile(m.path(name))
	return string(data)
}

func (m *machine) configure(lines ...string) {
	m.write("config.toml", strings.Join(append(lines, `dir = "data"`, `http.webhook_secret_file = "hook"`), "\n"))
}

func (m *machine) command(name string, args ...string) *exec.Cmd {
	cmd := exec.Command(name, args...)
	cmd.Dir, cmd.Env = m.root, m.env
	return cmd
}

func (m *machine) git(args ...string) string {
	m.t.Helper()
	out, err := m.command("git", append([]string{"-C", "repo", "-c", "gc.auto=0"}, args...)...).CombinedOutput()
	if err != nil {
		m.t.Fatalf("git %q: %v\n%s", args, err, out)
	}
	return strings.TrimSpace(string(out))
}

// commit commits the work tree with an empty package for each key, and returns the ID.
func (m *machine) commit(keys ...string) string {
	m.t.Helper()
	for _, key := range keys {
		m.write("repo/"+key+".json", fmt.Sprintf(`{"package": {"key": %q, "assets": {}}}`, key))
	}
	m.git("add", "-A")
	return printedCommit.FindString(m.git(commitArgs...))
}

// run runs the program, requires an exit code, and returns all output.
func (m *machine) run(code int, args ...string) string {
	m.t.Helper()
	cmd := m.command("reconcile", append(args, "--config", "config.toml")...)
	out, err := cmd.CombinedOutput()
	if cmd.ProcessState.ExitCode() != code {
		m.t.Fatalf("reconcile %q: %v, want exit code %d\n%s", args, err, code, out)
	}
	return string(out)
}

func (m *machine) wantInstalled(keys ...string) {
	m.t.Helper()
	entries, _ := os.ReadDir(m.path("data/installed"))
	var got []string
	for _, e := range entries {
		got = append(got, strings.TrimSuffix(e.Name(), ".json"))
	}
	if !slices.Equal(got, keys) {
		m.t.Fatalf("installed are %q, want %q", got, keys)
	}
}

func (m *machine) until(what string, done func() bool) {
	m.t.Helper()
	// The pause grows, because a look may cost the daemon a request.
	for start := time.Now(); !done(); time.Sleep(min(10*time.Millisecond+time.Since(start)/2, 200*time.Millisecond)) {
		if time.Since(start) > time.Minute {
			m.t.Fatalf("gave up waiting for %s; the log is:\n%s", what, m.read("log"))
		}
	}
}

// A service is a daemon that never polls, and logs to the file "log".
type service struct {
	*machine
	cmd *exec.Cmd
	url string
}

func (m *machine) start() *service {
	m.t.Helper()
	log, err := os.Create(m.path("log"))
	m.check(err)
	defer log.Close()
	s := &service{machine: m, cmd: m.command("reconcile", "daemon", "--config", "config.toml", "--interval", "1h", "--listen", "127.0.0.1:0")}
	s.cmd.Stdout, s.cmd.Stderr = log, log
	m.check(s.cmd.Start())
	m.t.Cleanup(func() {
		_ = s.cmd.Process.Kill() // The test may have stopped it.
		_ = s.cmd.Wait()
	})
	listening := regexp.MustCompile(`address=(\S+)\n`)
	m.until("the address", func() bool { return listening.MatchString(m.read("log")) })
	s.url = "http://" + listening.FindStringSubmatch(m.read("log"))[1]
	return s
}

func (s *service) signal(sig syscall.Signal) { s.check(s.cmd.Process.Signal(sig)) }

func (s *service) stop() {
	s.t.Helper()
	s.signal(syscall.SIGTERM)
	s.wantCleanExit()
}

func (s *service) wantCleanExit() {
	s.t.Helper()
	if err := s.cmd.Wait(); err != nil {
		s.t.Fatalf("the daemon ended with %v; the log is:\n%s", err, s.read("log"))
	}
}

func (s *service) request(method, path string, want int) string {
	s.t.Helper()
	req, err := http.NewRequestWithContext(s.t.Context(), method, s.url+path, nil)
	s.check(err)
	req.Header.Set("X-Gitlab-Token", machineWebhookSecret)
	reply, err := http.DefaultClient.Do(req)
	s.check(err)
	defer reply.Body.Close()
	body, err := io.ReadAll(reply.Body)
	if s.check(err); reply.StatusCode != want {
		s.t.Fatalf("%s gives %s, want %d: %s", path, reply.Status, want, body)
	}
	return string(body)
}

func (s *service) get(path string) string {
	s.t.Helper()
	return s.request(http.MethodGet, path, http.StatusOK)
}

func (s *service) webhook() { s.request(http.MethodPost, "/webhook", http.StatusAccepted) }

// metrics returns each sample by its name and labels.
func (s *service) metrics() map[string]float64 {
	samples := map[string]float64{}
	for line := range strings.Lines(s.get("/metrics")) {
		if name, value, _ := strings.Cut(strings.TrimSpace(line), " "); name != "#" {
			samples[name], _ = strconv.ParseFloat(value, 64)
		}
	}
	return samples
}

// reaches waits for a pass that matches the pattern for its outcome.
func (s *service) reaches(outcome, applied, attempted string) {
	s.t.Helper()
	want := regexp.MustCompile(fmt.Sprintf(`applied_commit=%q,attempted_commit=%q,outcome="(%s)"`, applied, attempted, outcome))
	s.until(want.String(), func() bool { return want.MatchString(s.get("/metrics")) })
}

func (s *service) applies(commit string) {
	s.t.Helper()
	s.reaches("applied|unchanged", commit, commit)
}
