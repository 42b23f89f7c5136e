//go:build unix

package main

import (
	"io/fs"
	"os"
	"os/exec"
	"strings"
	"testing"

	"golang.org/x/crypto/ssh"

	"github.com/reconcile/reconcile/state"
)

func TestRemoteHealsAndShowsNoSecret(t *testing.T) {
	t.Parallel()
	for name, serve := range map[string]func(*machine) *gitServer{"HTTPS": (*machine).serveHTTPS, "SSH": (*machine).serveSSH} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			m := newMachine(t)
			server := serve(m)
			m.configure(append(server.settings, `log.level = "debug"`,
				`loader.command = ["sh", "-c", "env >>seen; cat >>seen"]`, `notify.command = ["sh", "-c", "env >>seen; cat >>seen"]`)...)
			shown := m.singlePasses(server) + m.daemonThroughFaults(server)

			shown += m.run(0, "status") + m.run(0, "history", "--format", "json") + m.read("log") + m.read("seen")
			m.eachFile("data", func(name string, _ int64) { shown += m.read(name) })
			if !strings.Contains(shown, "RECONCILE_PACKAGE=c") {
				t.Error("the loader's environment was not recorded")
			}
			for _, secret := range []string{server.secret, machineWebhookSecret} {
				if i := strings.Index(shown, secret); i >= 0 {
					t.Errorf("a secret is shown after %q", shown[max(0, i-200):i])
				}
			}
		})
	}
}

func TestRemoteIsAskedNoMoreForAPatternAsBase(t *testing.T) {
	t.Parallel()
	m := newMachine(t)
	server := m.serveHTTPS()
	m.configure(server.settings...)
	m.commit("a")
	m.git("tag", "v1.9.0")
	m.commit("b")
	m.git("tag", "v1.10.0.7")
	for _, dots := range []string{"", "...HEAD"} {
		m.run(0, "plan", "--base", "v1.9.0"+dots)
		byName := server.requests.Swap(0)
		out := m.run(0, "plan", "--base", "v1.*"+dots)
		byPattern := server.requests.Swap(0)
		if byPattern != byName || strings.Count(out, "v1.9.0 and not v1.10.0.7") != 1 {
			t.Errorf("v1.*%s takes %d requests, want %d and one warning:\n%s", dots, byPattern, byName, out)
		}
	}
}

// singlePasses installs the package a, and returns all output.
func (m *machine) singlePasses(server *gitServer) string {
	m.commit("a")
	plan := m.run(0, "--dry-run")
	left, err := os.ReadDir(m.path("tmp"))
	m.check(err)
	if _, err := os.Stat(m.path("data")); err == nil || len(left) > 0 || !strings.Contains(plan, "install a") {
		m.t.Fatalf("the dry run made the data directory, left %v behind, or has the wrong plan:\n%s", left, plan)
	}
	out := m.run(0)
	server.down.Store(true)
	out += m.run(1, "--format", "json")
	m.wantInstalled("a")
	return plan + out
}

// daemonThroughFaults starts during an outage, and returns what HTTP showed.
func (m *machine) daemonThroughFaults(server *gitServer) string {
	first, before := m.git("rev-parse", "HEAD"), m.read("data/state.json")
	s := m.start()
	m.until("the first pass", func() bool { return s.metrics()[`reconcile_passes_total{outcome="failed"}`] > 0 })
	s.reaches("failed", first, "")
	shown := s.get("/status") + s.get("/") + s.get("/metrics")
	if m.read("data/state.json") != before {
		m.t.Error("the outage changed the state")
	}
	second := m.commit("b")
	server.down.Store(false)
	s.applies(second) // by a retry, with no wake

	m.git("reset", "-q", "--hard", first)
	rewritten := m.commit("c")
	s.webhook()
	s.applies(rewritten)
	m.wantInstalled("a", "c")

	m.git("branch", "-m", "main", "other")
	s.webhook()
	s.reaches("failed", rewritten, "")
	m.wantInstalled("a", "c")

	damaged := 0
	m.eachFile(machineFetchCache(), func(name string, size int64) {
		m.check(os.Chmod(m.path(name), 0o600))
		m.check(os.Truncate(m.path(name), size/2))
		damaged++
	})
	if damaged == 0 {
		m.t.Fatal("there is no cache to damage")
	}
	last := m.commit("d")
	m.git("branch", "-m", "other", "main")
	s.webhook()
	s.applies(last)
	m.wantInstalled("a", "c", "d")
	s.stop()
	return shown
}

func machineFetchCache() string { return state.Dir("data").CacheDir("git") }

// eachFile visits the files below a folder, by their names from the root.
func (m *machine) eachFile(dir string, visit func(name string, size int64)) {
	m.t.Helper()
	m.check(fs.WalkDir(os.DirFS(m.root), dir, func(name string, e fs.DirEntry, err error) error {
		if err != nil || e.IsDir() {
			return err
		}
		info, err := e.Info()
		if err == nil {
			visit(name, info.Size())
		}
		return err
	}))
}

func TestRemoteUnsignedCommitIsInvalid(t *testing.T) {
	t.Parallel()
	if _, err := exec.LookPath("ssh-keygen"); err != nil {
		t.Skip(err)
	}
	m := newMachine(t)
	m.configure(append(m.serveHTTPS().settings, `source.allowed_signers_file = "signers"`)...)
	m.write("signers", "test@example.com "+string(ssh.MarshalAuthorizedKey(m.newKey("signing").PublicKey())))
	sign := func() string {
		m.git("-c", "gpg.format=ssh", "-c", "user.signingKey="+m.path("signing"), "commit", "-q", "-S", "--amend", "--no-edit")
		return m.git("rev-parse", "HEAD")
	}
	m.commit("a")
	signed := sign()
	s := m.start()
	s.applies(signed)

	unsigned := m.commit("b")
	s.webhook()
	s.reaches("invalid", signed, unsigned)
	if status := s.get("/status"); !strings.Contains(status, "UntrustedCommit") {
		t.Errorf("the status does not say why: %s", status)
	}
	m.wantInstalled("a")

	signed = sign()
	s.webhook()
	s.applies(signed)
	m.wantInstalled("a", "b")
	s.stop()
}
