//go:build linux

package main_test

import (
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
	zeros := func(mebibytes int) string { return "[" + strings.Repeat("0,", mebibytes<<19) + "0]" }
	brackets, dottedKey := strings.Repeat("[", 3<<20), strings.Repeat("a.", 20_000)+"a = 1"
	for _, c := range []struct{ file, content, want string }{
		{"repo/a.json", header + zeros(65) + "}}", "error[LimitExceeded]: the file is larger than 64 MiB"},
		{"repo/a.json", header + zeros(20) + "}}", "error[LimitExceeded]: there are more than 8000000 values"},
		{"repo/a.json", header + brackets, "error[LimitExceeded]: arrays and objects are nested more than 256 deep"},
		{"repo/a.json", `{"key": "a", "colors": ` + zeros(1) + "}", "error[LimitExceeded]: the package has more than 1000 faults"},
		{"repo/a.json", `{"key": "a", "others": ` + zeros(4) + `, "colors": []}`, "error[LimitExceeded]: the package has more than 2000000 assets"},
		{"repo/a.json", `{"key": "a", "colors": [0]}` + strings.Repeat("\n", 10<<20), "an entry of colors is a number"},
		{"repo/reconcile.toml", "exclude = " + brackets, "error[LimitExceeded]: keys, tables and arrays are nested more than 32 deep"},
		{"repo/reconcile.toml", dottedKey, "32 deep"},
		{"repo/reconcile.toml", unknownKeys(400_000), "error[LimitExceeded]: there are more than 100000 keys and tables"},
		{"list.json", zeros(4), "entry 1 is not an object"},
		{"list.json", zeros(20), "more than 8000000 values"},
	} {
		s := site{t, t.TempDir()}
		s.write("config.toml", `loader = {command = ["true"], list = ["cat", "list.json"]}`)
		s.write("list.json", "[]")
		s.write("repo/b.json", `{"key": "b"}`)
		s.write(c.file, c.content)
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

// A real file system is left with one more page at a time, until the plan fits.
func TestFullDisk(t *testing.T) {
	t.Parallel()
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
		for pages in $(seq 0 100); do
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
		[ "$pages" -lt 100 ]`, mount, os.Getpagesize()))
}
