package main

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/report"
)

// TestMain puts this test binary on PATH as "reconcile".
func TestMain(m *testing.M) {
	_ = os.Unsetenv("GOGC") // .ci/test sets it for the tests, and the program must tune its own collector.
	testscript.Main(m, map[string]func(){"reconcile": main})
}

// gitEnv makes Git ignore the settings of this machine, and spares it work that no test
// looks at: sample hooks, upkeep after each commit, threads, and giving memory back.
var gitEnv = []string{
	"GIT_CONFIG_GLOBAL=" + os.DevNull, "GIT_CONFIG_NOSYSTEM=1", "GIT_TEMPLATE_DIR=",
	"GIT_CONFIG_COUNT=2", "GIT_CONFIG_KEY_0=maintenance.auto", "GIT_CONFIG_VALUE_0=false",
	"GIT_CONFIG_KEY_1=pack.threads", "GIT_CONFIG_VALUE_1=1", "MALLOC_TRIM_THRESHOLD_=100000000",
	"GIT_AUTHOR_NAME=test", "GIT_AUTHOR_EMAIL=test@example.com",
	"GIT_COMMITTER_NAME=test", "GIT_COMMITTER_EMAIL=test@example.com",
}

// commitArgs make Git commit and print the whole ID, which saves a process that asks for it.
var (
	commitArgs    = []string{"-c", "core.abbrev=no", "commit", "--allow-empty", "-m", "change"}
	printedCommit = regexp.MustCompile(`[0-9a-f]{40,}`)
)

// raceDetector reports whether this binary was built with -race.
func raceDetector() bool {
	info, _ := debug.ReadBuildInfo()
	return slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"})
}

// TestScript runs testdata/script. Its README lists the commands.
func TestScript(t *testing.T) {
	t.Parallel()
	root, err := filepath.Abs("../..")
	if err != nil {
		t.Fatal(err)
	}
	testscript.Run(t, testscript.Params{
		Dir:                 filepath.Join(root, "testdata", "script"),
		RequireExplicitExec: true,
		UpdateScripts:       os.Getenv("UPDATE_SCRIPTS") != "",
		Setup: func(env *testscript.Env) error {
			env.Vars = append(append(env.Vars, gitEnv...), "PROJECT="+root, "GORACE=atexit_sleep_ms=0")
			if !raceDetector() {
				env.Setenv("GOMAXPROCS", "1") // Fewer threads start sooner.
			}
			env.Values[sitesKey{}] = sites{}
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"commit": positive(cmdCommit), "exits": positive(cmdExits), "await": positive(cmdAwait),
			"replace": positive(cmdReplace), "steps": positive(cmdSteps),
			"site": positive(cmdSite),
		},
	})
}

func positive(cmd func(*testscript.TestScript, []string)) func(*testscript.TestScript, bool, []string) {
	return func(ts *testscript.TestScript, negated bool, args []string) {
		if negated {
			ts.Fatalf("this command cannot be negated")
		}
		cmd(ts, args)
	}
}

func cmdCommit(ts *testscript.TestScript, _ []string) {
	if _, err := os.Stat(ts.MkAbs(".git")); err != nil {
		ts.Check(ts.Exec("git", "init", "-q", "-b", "main"))
	}
	ts.Check(ts.Exec("git", "add", "-A"))
	ts.Check(ts.Exec("git", commitArgs...))
	ts.Setenv("COMMIT", printedCommit.FindString(ts.ReadFile("stdout")))
	ts.Setenv("SHORT", report.ShortCommit(ts.Getenv("COMMIT")))
}

func cmdExits(ts *testscript.TestScript, args []string) {
	code := 0
	err := ts.Exec(args[1], args[2:]...)
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		code = exit.ExitCode()
	} else {
		ts.Check(err)
	}
	if strconv.Itoa(code) != args[0] {
		ts.Fatalf("exit code %d, want %s", code, args[0])
	}
}

func cmdAwait(ts *testscript.TestScript, args []string) {
	const patience = time.Minute
	pattern := regexp.MustCompile("(?m)" + args[0])
	pause := 20 * time.Millisecond
	for deadline := time.Now().Add(patience); ts.Exec(args[1], args[2:]...) != nil || !pattern.MatchString(ts.ReadFile("stdout")); {
		if time.Now().After(deadline) {
			ts.Fatalf("no success with output that matches %q after %s", args[0], patience)
		}
		time.Sleep(pause)
		pause = min(2*pause, 200*time.Millisecond) // Each try starts a process.
	}
}

func cmdReplace(ts *testscript.TestScript, args []string) {
	text := ts.ReadFile(args[0])
	if !strings.Contains(text, args[1]) {
		ts.Fatalf("%s does not hold %q", args[0], args[1])
	}
	ts.Check(os.WriteFile(ts.MkAbs(args[0]), []byte(strings.ReplaceAll(text, args[1], args[2])), 0o644))
}

var stepLine = regexp.MustCompile(`(?m)^[-+~^*.] (\w+) +(.+?)  `)

func cmdSteps(ts *testscript.TestScript, want []string) {
	var got []string
	for _, m := range stepLine.FindAllStringSubmatch(ts.ReadFile("stdout"), -1) {
		got = append(got, m[1]+":"+m[2])
	}
	if fmt.Sprintf("%q", got) != fmt.Sprintf("%q", want) {
		ts.Fatalf("steps are %q, want %q", got, want)
	}
}
