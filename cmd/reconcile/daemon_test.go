//go:build unix

package main

import (
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"
)

// gatedLoader logs each step to "steps", and ends it once the file "gate" exists.
const gatedLoader = `loader.command = ["sh", "-c", "echo $RECONCILE_PACKAGE >>steps; while [ -e config.toml ] && [ ! -e gate ]; do sleep 0.01; done"]`

func TestDaemonFinishesItsStepOnSIGTERM(t *testing.T) {
	t.Parallel()
	m := newMachine(t)
	m.configure(`source.repo = "repo"`, gatedLoader, `notify.command = ["sh", "-c", "cat >>notices"]`)
	head := m.commit("a", "b")
	s := m.start()
	m.until("the first step", func() bool { return m.read("steps") == "a\n" })
	s.get("/healthz")
	s.request(http.MethodGet, "/readyz", http.StatusServiceUnavailable)
	s.signal(syscall.SIGTERM)
	m.until("the shutdown", func() bool { return strings.Contains(m.read("log"), "stopping") })
	m.write("gate", "")
	s.wantCleanExit()
	if steps, log := m.read("steps"), m.read("log"); steps != "a\n" || m.read("notices") != "" || strings.Contains(log, "ERROR") {
		t.Fatalf("the steps are %q, the notices %q, and the log:\n%s", steps, m.read("notices"), log)
	}

	m.start().applies(head)
	if steps := m.read("steps"); steps != "a\nb\n" {
		t.Errorf("the steps are %q, want each once", steps)
	}
}

func TestDaemonMetricsAndPageSurviveARestart(t *testing.T) {
	t.Parallel()
	m := newMachine(t)
	good := m.commit("alpha", "beta", "gamma")
	m.run(0)
	s := m.start()
	wantMetrics := func(want map[string]float64) {
		t.Helper()
		got := s.metrics()
		for name, value := range want {
			if v, ok := got["reconcile_"+name]; !ok || v != value {
				t.Errorf("%s is %v (present: %t), want %v", name, v, ok, value)
			}
		}
		if age := time.Since(time.Unix(int64(got["reconcile_last_success_timestamp_seconds"]), 0)); age < 0 || age > time.Hour {
			t.Errorf("the last success was %s ago", age)
		}
	}
	// Nothing has changed, so the graph needs a resolution of its own.
	m.until("the graph", func() bool { return strings.Contains(s.get("/"), "gamma.json") })
	s.get("/readyz")
	wantMetrics(map[string]float64{`passes_total{outcome="unchanged"}`: 1, `passes_total{outcome="failed"}`: 0, "in_sync": 1, "installed_packages": 3})

	m.check(os.Remove(m.path("data/installed/alpha.json")))
	s.signal(syscall.SIGHUP)
	s.reaches("applied", good, good)
	wantMetrics(map[string]float64{"drift_repairs_total": 1, "drifted_packages": 0, "pass_duration_seconds_count": 2})

	m.git("rm", "-q", "beta.json", "gamma.json")
	held := m.commit()
	s.reaches("held", good, held)
	s.stop()
	m.run(0, "suspend")
	s = m.start()
	s.reaches("held", good, held)
	wantMetrics(map[string]float64{"held": 1, "suspended": 1, "in_sync": 0, "installed_packages": 3, "remaining_steps": 2})
	m.until("the first pass", func() bool { return strings.Contains(m.read("log"), "msg=pass") })
	if got, want := s.get("/status"), m.run(0, "status", "--format", "json"); got != want {
		t.Errorf("/status is %s, want %s", got, want)
	}
	s.stop()
}

func TestDaemonKeepsSystemdInformed(t *testing.T) {
	t.Parallel()
	m := newMachine(t)
	dir, err := os.MkdirTemp("", "sd") //nolint:usetesting // A socket's path must be short.
	m.check(err)
	defer os.RemoveAll(dir)
	socket, err := net.ListenPacket("unixgram", filepath.Join(dir, "notify"))
	m.check(err)
	defer socket.Close()
	m.check(socket.SetDeadline(time.Now().Add(2 * time.Minute)))
	next := func() string {
		buf := make([]byte, 4096)
		n, _, err := socket.ReadFrom(buf)
		m.check(err)
		return string(buf[:n])
	}
	const ping = "WATCHDOG=1"
	wantNews := func(prefix string) {
		t.Helper()
		got := next()
		for got == ping {
			got = next()
		}
		if !strings.HasPrefix(got, prefix) {
			t.Fatalf("systemd got %q, want %q", got, prefix)
		}
	}

	m.env = append(m.env, "NOTIFY_SOCKET="+socket.LocalAddr().String(), "WATCHDOG_USEC=30000")
	m.configure(`source.repo = "repo"`, gatedLoader, `loader.timeout = "1h"`)
	m.commit("a")
	s := m.start()
	wantNews("READY=1\nSTATUS=Running the first pass")
	s.request(http.MethodGet, "/readyz", http.StatusServiceUnavailable)
	// The step lasts for many periods of the watchdog.
	for pings := 0; pings < 30; {
		if got := next(); got != ping {
			t.Fatalf("systemd got %q during the first pass", got)
		}
		if m.read("steps") != "" {
			pings++
		}
	}
	m.write("gate", "")
	wantNews("READY=1\nSTATUS=Applied at ")
	s.signal(syscall.SIGTERM)
	wantNews("STOPPING=1\nEXTEND_TIMEOUT_USEC=3660000000")
	s.wantCleanExit()
}

func TestDaemonUnitIsAcceptedBySystemd(t *testing.T) {
	t.Parallel()
	if _, err := exec.LookPath("systemd-analyze"); err != nil {
		t.Skip(err)
	}
	m := newMachine(t)
	unit, err := os.ReadFile("packaging/reconcile.service")
	m.check(err)
	program, err := exec.LookPath("reconcile")
	m.check(err)
	m.write("reconcile.service", strings.ReplaceAll(string(unit), "/usr/bin/reconcile", program))
	// An unknown key is only a warning. Those about the machine's other units do not count.
	out, err := m.command("systemd-analyze", "verify", "--man=no", "./reconcile.service").CombinedOutput()
	if err != nil || strings.Contains(string(out), "reconcile.service") {
		t.Errorf("systemd-analyze verify: %v\n%s", err, out)
	}
}

func TestDaemonDoesNotRepeatANoticeForACommitElsewhere(t *testing.T) {
	t.Parallel()
	m := newMachine(t)
	m.configure(`source.repo = "repo"`, `source.path = "p"`, `notify.command = ["sh", "-c", "grep outcome >>notices"]`)
	m.check(os.MkdirAll(m.path("repo/p"), 0o755))
	m.write("repo/p/a.json", `{"key": "a", "dependsOn": [{"packageKey": "absent"}]}`)
	broken := m.commit()
	s := m.start()
	s.reaches("invalid", "", broken)
	s.reaches("invalid", "", m.commit("elsewhere"))
	m.write("repo/p/a.json", `{"key": "a"}`)
	s.applies(m.commit())
	m.until("the last notice", func() bool { return strings.Contains(m.read("notices"), "applied") })
	if notices := m.read("notices"); strings.Count(notices, "invalid") != 1 {
		t.Errorf("the notices are:\n%s", notices)
	}
}
