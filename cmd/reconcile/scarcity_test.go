//go:build linux

package main_test

import (
	"flag"
	"fmt"
	"os"
	"os/exec"
	"runtime/debug"
	"slices"
	"strings"
	"syscall"
	"testing"
)

func (s site) wantFailure(cmd *exec.Cmd, parts ...string) {
	s.Helper()
	out, _ := cmd.CombinedOutput()
	for _, part := range parts {
		if cmd.ProcessState.ExitCode() != 1 || !strings.Contains(string(out), part) {
			s.Fatalf("%v, want exit code 1 and %q:\n%.2000s", cmd.ProcessState, part, out)
		}
	}
}

func unknownKeys(count int) string {
	var b strings.Builder
	for i := range count {
		fmt.Fprintf(&b, "k%d=1\n", i)
	}
	return b.String()
}

func TestLimitsUnderMemoryCap(t *testing.T) {
	t.Parallel()
	if info, _ := debug.ReadBuildInfo(); slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"}) {
		t.Skip("the race detector needs more than the cap")
	}
	const header = `{"package": {"key": "a", "assets": {}, "settings": `
	// A file is written in parts, since joining them would cost more than the program's run.
	mebibyte := strings.Repeat("0,", 1<<19)
	zeros := func(before string, mebibytes int, after string) []string {
		return slices.Concat([]string{before, "["}, slices.Repeat([]string{mebibyte}, mebibytes), []string{"0]", after})
	}
	brackets, dottedKey := strings.Repeat("[", 3<<20), strings.Repeat("a.", 20_000)+"a = 1"
	for _, c := range []struct {
		file  string
		parts []string
		want  string
	}{
		{"repo/a.json", zeros(header, 65, "}}"), "error[LimitExceeded]: the file is larger than 64 MiB"},
		{"repo/a.json", zeros(header, 20, "}}"), "error[LimitExceeded]: there are more than 8000000 values"},
		{"repo/a.json", []string{header, brackets}, "error[LimitExceeded]: arrays and objects are nested more than 256 deep"},
		{"repo/a.json", zeros(`{"key": "a", "colors": `, 1, "}"), "error[LimitExceeded]: the package has more than 1000 faults"},
		{"repo/a.json", zeros(`{"key": "a", "others": `, 4, `, "colors": []}`), "error[LimitExceeded]: the package has more than 2000000 assets"},
		{"repo/a.json", []string{`{"key": "a", "colors": [0]}`, strings.Repeat("\n", 10<<20)}, "an entry of colors is a number"},
		{"repo/reconcile.toml", []string{"exclude = ", brackets}, "error[LimitExceeded]: keys, tables and arrays are nested more than 32 deep"},
		{"repo/reconcile.toml", []string{dottedKey}, "32 deep"},
		{"repo/reconcile.toml", []string{unknownKeys(400_000)}, "error[LimitExceeded]: there are more than 100000 keys and tables"},
		{"list.json", zeros("", 4, ""), "entry 1 is not an object"},
		{"list.json", zeros("", 20, ""), "more than 8000000 values"},
	} {
		s := site{t, t.TempDir()}
		s.write("config.toml", `loader = {command = ["true"], list = ["cat", "list.json"]}`)
		s.write("list.json", "[]")
		s.write("repo/b.json", `{"key": "b"}`)
		s.write(c.file, c.parts...)
		// The cap counts reserved memory too.
		s.wantFailure(s.command("sh", "-c", "ulimit -d 327680; GOMAXPROCS=2 exec reconcile --repo repo --dir data --config config.toml"), c.want)
	}
}

func TestReadOnlyDirectory(t *testing.T) {
	t.Parallel()
	s := site{t, t.TempDir()}
	s.commit(wish{1}.files())
	s.run("reconcile", "--repo", "repo", "--dir", "data")
	s.commit(wish{2}.files())
	// In a user namespace with no mapping for it, root is an ordinary user.
	asUser := func(args ...string) *exec.Cmd {
		cmd := s.command("reconcile", append(args, "--repo", "repo", "--dir", "data")...)
		if os.Getuid() == 0 {
			cmd.SysProcAttr = &syscall.SysProcAttr{Cloneflags: syscall.CLONE_NEWUSER}
		}
		return cmd
	}
	if err := asUser("version").Run(); err != nil {
		t.Skipf("cannot give up root's rights: %v", err)
	}
	t.Cleanup(func() { s.run("chmod", "-R", "u+w", "data") })
	for _, chmod := range []string{"a-w data", "a-w data/installed", "-R a-w data"} {
		s.run("sh", "-c", "chmod -R u+w data; chmod "+chmod)
		s.wantFailure(asUser(), "permission denied", "let this user read and write the data directory")
		for _, reader := range []string{"status", "history", "--dry-run"} {
			s.check(asUser(reader).Run())
		}
	}
	s.run("chmod", "-R", "u+w", "data")
	s.check(asUser().Run())
	s.run("grep", "v2", "data/installed/core.json")
}

var exhaustive = flag.Bool("exhaustive", false, "TestFullDisk: try every number of free pages, and not every third")

// A real file system is left with more and more free pages, until the plan fits.
func TestFullDisk(t *testing.T) {
	t.Parallel()
	stride := 3
	if *exhaustive {
		stride = 1
	}
	s := site{t, t.TempDir()}
	s.check(os.Mkdir(s.path("disk"), 0o755))
	const mount = "mount -t tmpfs -o size=4m tmpfs disk"
	if out, err := s.command("unshare", "-rm", "sh", "-c", mount).CombinedOutput(); err != nil {
		t.Skipf("cannot mount a small file system: %v: %s", err, out)
	}
	s.commit(wish{1, 1}.files())
	s.commit(wish{2, 2, 2}.files())
	s.write("config.toml", `loader.command = ["sh", "-c", "echo $RECONCILE_IDEMPOTENCY_KEY >>calls"]`)
	s.run("reconcile", "--repo", "repo", "--dir", "clean")
	s.run("unshare", "-rm", "sh", "-exc", fmt.Sprintf(`%s
		export RECONCILE_REPO=repo RECONCILE_DIR=disk/data RECONCILE_CONFIG=config.toml
		for pages in $(seq 0 %d 102); do
			rm -rf disk/* calls
			reconcile --ref HEAD~
			! cat /dev/zero >disk/filler
			truncate -s -$((pages * %d)) disk/filler
			if reconcile >out; then break; fi
			grep 'no space left.*run again' out
			rm disk/filler
			reconcile
			diff -r clean/installed disk/data/installed
			[ "$(uniq calls | wc -l)" = 5 ]
			[ "$(wc -l <calls)" -le 6 ]
		done
		[ "$pages" -gt 0 ]
		[ "$pages" -lt 100 ]`, mount, stride, os.Getpagesize()))
}
