//go:build linux

package main_test

import (
	"bytes"
	"encoding/json"
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
)

var (
	killCount = flag.Int("kills", 10, "TestKill: how many kills must land during a pass")
	killSeed  = flag.Uint64("kills.seed", 1, "TestKill: seed of the commits and of the moments")
)

// A wish is the content of a commit: for each slot, 0 if it is empty and otherwise
// a variant. Few variants make reverts common.
type wish [9]int

// packages returns what a wish installs, as the platform should come to hold it.
func (w wish) packages() map[string]hosted {
	set := map[string]hosted{}
	add := func(slot int, key, base string, needs ...string) {
		for _, need := range needs {
			if _, ok := set[need]; !ok {
				return
			}
		}
		if w[slot] > 0 {
			set[key] = hosted{Key: key, Mark: fmt.Sprint("v", w[slot]), Base: base, Needs: needs}
		}
	}
	set["core"] = hosted{Key: "core", Mark: fmt.Sprint("v", w[0])}
	add(1, "crm", "", "core")
	add(2, "crm_1", "crm", "crm")
	add(3, fmt.Sprint("crm_2_", w[3]%2), "crm", "crm_1") // a patch that gets renamed
	add(4, "lib", "", "core")
	add(5, "app", "", []string{"crm", "lib"}[w[5]%2]) // a dependency that comes and goes
	add(6, "extra", "", "app")
	if w[7] > 0 { // a Creatio package that gets renamed
		set["11111111-1111-1111-1111-111111111111"] = hosted{Key: fmt.Sprint("Sales", w[7]%2), Mark: fmt.Sprint("v", w[8])}
	}
	return set
}

func (w wish) files() map[string]string {
	files := map[string]string{}
	for id, p := range w.packages() {
		if id == p.Key {
			files[id+".json"] = p.file()
			continue
		}
		files["Sales/descriptor.json"] = fmt.Sprintf(`{"Descriptor": {"Name": %q, "UId": %q, "Maintainer": "Test"}}`, p.Key, id)
		files["Sales/Schemas/Page/mark"] = p.Mark
	}
	return files
}

// A site is a repository, a data directory and a model platform.
type site struct {
	*testing.T
	root string
}

// newSite configures a loader with every command, and with further settings.
func newSite(t *testing.T, settings string) site {
	s := site{t, t.TempDir()}
	self, err := os.Executable()
	s.check(err)
	command := func(name string) string { return fmt.Sprintf("[%q, %q, %q, %q]", self, platformArgument, s.root, name) }
	s.write("config.toml", fmt.Sprintf("[loader]\ncommand = %s\nlist = %s\nfinish = %s\nexport = %s\n%s",
		command("load"), command("list"), command("finish"), command("export"), settings))
	t.Cleanup(func() { _ = s.command("reconcile", passArguments...).Run() }) // ends any orphan
	return s
}

func (s site) path(name ...string) string { return filepath.Join(s.root, filepath.Join(name...)) }

func (s site) check(err error) {
	s.Helper()
	if err != nil {
		s.Fatal(err)
	}
}

func (s site) write(name string, parts ...string) {
	s.check(os.MkdirAll(filepath.Dir(s.path(name)), 0o755))
	file, err := os.OpenFile(s.path(name), os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o755)
	s.check(err)
	for _, part := range parts {
		_, err := file.WriteString(part)
		s.check(err)
	}
	s.check(file.Close())
}

func (s site) command(name string, args ...string) *exec.Cmd {
	cmd := exec.Command(name, args...)
	cmd.Dir, cmd.Env = s.root, append(os.Environ(), "GORACE=atexit_sleep_ms=0", "GIT_CONFIG_GLOBAL="+os.DevNull, "GIT_CONFIG_NOSYSTEM=1")
	return cmd
}

func (s site) run(name string, args ...string) string {
	s.Helper()
	out, err := s.command(name, args...).CombinedOutput()
	if s.checkPlatform(); err != nil {
		s.Fatalf("%s %s: %v\n%s", name, args, err, out)
	}
	return string(out)
}

func (s site) checkPlatform() {
	s.Helper()
	if violation, err := os.ReadFile(s.path("violation")); err == nil {
		s.Fatalf("the platform refused: %s", violation)
	}
}

func (s site) commit(files map[string]string) {
	s.check(os.RemoveAll(s.path("repo", "packages")))
	for name, content := range files {
		s.write(filepath.Join("repo", "packages", name), content)
	}
	s.run("sh", "-ec", `cd repo; [ -d .git ] || git init -q --template=; git add -A
		git -c user.name=test -c user.email=test@example.com -c maintenance.auto=false commit -q --allow-empty -m change`)
}

var (
	passArguments  = []string{"--repo", "repo", "--dir", "data", "--config", "config.toml", "--allow-remove"}
	adoptArguments = []string{"adopt", "--repo", "repo", "--dir", "data", "--config", "config.toml"}
)

// killPass starts a pass, and kills it a while after it has begun to write. It
// reports whether the kill cut the pass short, or else how long the pass wrote for.
func (s site) killPass(args []string, after time.Duration) (landed bool, took time.Duration) {
	// A pass makes this scratch folder anew for its first write.
	s.check(os.RemoveAll(s.path("data", "reconcile-work", "tmp")))
	var output bytes.Buffer
	cmd := s.command("reconcile", args...)
	cmd.Stdout, cmd.Stderr = &output, &output
	s.check(cmd.Start())
	ended := make(chan error, 1)
	go func() { ended <- cmd.Wait() }()
	for len(ended) == 0 && !s.exists("data", "reconcile-work", "tmp") {
		time.Sleep(100 * time.Microsecond)
	}
	start := time.Now()
	timer := time.AfterFunc(after, func() { _ = cmd.Process.Kill() })
	err := <-ended
	timer.Stop()
	s.checkPlatform()
	const locked = 4 // a loader that was forked as the last kill came holds the lock until it starts
	switch status := cmd.ProcessState.Sys().(syscall.WaitStatus); {
	case status.Signal() == syscall.SIGKILL:
		return output.Len() == 0, 0
	case err != nil && status.ExitStatus() != locked:
		s.Fatalf("pass: %v\n%s", err, &output)
	}
	return false, time.Since(start)
}

func (s site) exists(name ...string) bool {
	_, err := os.Stat(s.path(name...))
	return err == nil
}

func (s site) awaitLock() {
	for s.command("flock", "-n", "data/lock", "true").Run() != nil && s.exists("data", "lock") {
		time.Sleep(time.Millisecond)
	}
}

// meddle does to a settled site one of the things that people do behind our back,
// which the next passes must put right.
func (s site) meddle(p *platform, random *rand.Rand) {
	switch core := p.Packages["core"]; random.IntN(4) {
	case 0:
		delete(p.Packages, "extra") // which nothing needs
	case 1:
		core.Mark = "edited"
		p.Packages["core"] = core
	case 2:
		s.run("reconcile", "resend", "--all", "--dir", "data")
	}
	s.check(p.save(s.root))
}

// adoptAfresh takes the platform over from a new data directory, with a kill on
// the way. It reports whether the kill landed.
func (s site) adoptAfresh(w wish, before *platform, after time.Duration) bool {
	s.check(os.RemoveAll(s.path("data")))
	landed, _ := s.killPass(adoptArguments, after)
	s.awaitLock()
	s.run("reconcile", adoptArguments...)
	if calls := s.settle(w).Calls - before.Calls; calls > 0 {
		s.Fatalf("%d loader calls followed an adoption", calls)
	}
	return landed
}

// settle lets a pass finish, and compares all that it leaves with what was wished for.
func (s site) settle(w wish) *platform {
	s.awaitLock()
	s.run("reconcile", passArguments...)
	p, err := readPlatform(s.root)
	s.check(err)
	if diff := cmp.Diff(w.packages(), p.Packages); diff != "" {
		s.Fatalf("platform (-want +got):\n%s", diff)
	}
	if p.NeedsRestart {
		s.Fatal("the loader's finish did not follow the last step")
	}
	if out := s.run("reconcile", passArguments...); !strings.HasPrefix(out, "No changes") {
		s.Fatalf("a further pass says:\n%s", out)
	}
	s.check(os.RemoveAll(s.path("clean")))
	s.run("reconcile", "--repo", "repo", "--dir", "clean")
	s.run("diff", "-r", "clean/installed", "data/installed")
	return p
}

// TestKill kills the program at random moments while commits come in. The seed
// fixes the random numbers; timing decides where in a pass each kill lands.
func TestKill(t *testing.T) {
	t.Parallel()
	s, random := newSite(t, "heal = true\nkeep_going = true\n"), rand.New(rand.NewPCG(*killSeed, 0))
	past := []wish{{1, 1, 1, 1, 1, 1, 1, 1, 1}}
	s.commit(past[0].files())
	span := 50 * time.Millisecond // follows how long a pass takes here
	kills, orphans, checks, adoptions := 0, 0, 0, 0
	for kills < *killCount {
		landed, took := s.killPass(passArguments, time.Duration(random.Float64()*float64(span)))
		if landed {
			kills, span = kills+1, span*11/10
			if s.exists("data", "reconcile-cache", "loader", "running.json") {
				orphans++
			}
			s.run("reconcile", "status", "--dir", "data")
		} else if took > 0 {
			span = max(span*7/10, time.Millisecond)
		}
		w := past[len(past)-1]
		if !landed || random.IntN(10) == 0 {
			p := s.settle(w)
			checks++
			if random.IntN(5) == 0 && s.adoptAfresh(w, p, time.Duration(random.Float64()*float64(5*time.Millisecond))) {
				adoptions++
			}
			s.meddle(p, random)
		} else if random.IntN(2) == 0 {
			continue // the next pass meets the same commit
		}
		if len(past) > 1 && random.IntN(4) == 0 {
			w = past[len(past)-2]
		}
		for changes := random.IntN(4); changes > 0 || slices.Equal(w[:], past[len(past)-1][:]); changes-- {
			w[random.IntN(len(w))] = []int{0, 1, 1, 2, 2, 3, 3}[random.IntN(7)]
		}
		past = append(past, w)
		s.commit(w.files())
	}
	p := s.settle(past[len(past)-1])
	if p.Repeats > kills {
		t.Errorf("%d loader calls were repeated after %d kills", p.Repeats, kills)
	}
	t.Logf("%d kills, %d of them in a loader call; %d commits; %d comparisons; %d loader calls, %d of them repeats; %d more kills in an adoption",
		kills, orphans, len(past), checks+1, p.Calls, p.Repeats, adoptions)
}

// TestKillAroundAnEdit has somebody edit a package on the platform while another is loaded,
// and then commit that edit. Both passes are killed at a random moment.
func TestKillAroundAnEdit(t *testing.T) {
	t.Parallel()
	s, random := newSite(t, ""), rand.New(rand.NewPCG(*killSeed, 1))
	const lib, extra = 4, 6 // slots of a wish
	w := wish{1, 0, 0, 0, 1, 1, 1}
	s.commit(w.files())
	p := s.settle(w)
	// Each span follows how long its pass takes here.
	editing, adopting, kills := 30*time.Millisecond, 3*time.Millisecond, 0
	kill := func(span *time.Duration) {
		landed, _ := s.killPass(passArguments, time.Duration(random.Float64()*float64(*span)))
		if *span = *span * 7 / 10; landed {
			kills, *span = kills+1, *span*2
		}
		s.awaitLock()
	}
	rounds := 0
	for ; kills < *killCount/3; rounds++ {
		w[lib]++
		edited := w
		edited[extra]++
		p.Meanwhile = edited.packages()["extra"]
		s.check(p.save(s.root))
		s.commit(w.files())
		kill(&editing)
		for range 2 {
			var result struct{ Drifted []string }
			s.check(json.Unmarshal([]byte(s.run("sh", "-c", "reconcile --format json 2>/dev/null "+strings.Join(passArguments, " "))), &result))
			if !slices.Equal(result.Drifted, []string{"extra"}) {
				t.Fatalf("round %d: drifted are %q, want only the package that was edited", rounds, result.Drifted)
			}
		}

		before, err := readPlatform(s.root)
		s.check(err)
		w = edited
		s.commit(w.files())
		kill(&adopting)
		if p = s.settle(w); p.Calls > before.Calls {
			t.Fatalf("round %d: the edit was sent back to the platform", rounds)
		}
	}
	t.Logf("%d kills in %d rounds", kills, rounds)
}
