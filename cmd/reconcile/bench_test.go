//go:build linux

package main

import (
	"bytes"
	"encoding/json"
	"flag"
	"fmt"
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

// These benchmarks time the built program from outside. See docs/performance.md.
var (
	packageCount = flag.Int("packages", 10_000, "base packages in the benchmark's repository")
	scratch      = flag.String("scratch", "", "absolute folder in which to keep generated repositories between runs")
)

// A sample is one timed run. memory is the peak resident set, in MiB.
type sample struct {
	time   time.Duration
	memory float64
}

// measure reports the median time of the runs, and the highest memory.
func measure(b *testing.B, run func() sample) time.Duration {
	var times []time.Duration
	var memory float64
	for b.Loop() {
		s := run()
		times, memory = append(times, s.time), max(memory, s.memory)
	}
	slices.Sort(times)
	median := times[len(times)/2]
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(median.Seconds()*1000, "ms")
	b.ReportMetric(memory, "MiB")
	return median
}

// A rig is the built program and a repository.
type rig struct{ program, repo string }

func newRig(b *testing.B) rig {
	r := rig{program: filepath.Join(b.TempDir(), "reconcile")}
	build := exec.CommandContext(b.Context(), "go", "build", "-o", r.program, ".")
	build.Env, build.Stderr = append(os.Environ(), "CGO_ENABLED=0"), os.Stderr
	mustRun(b, build)
	return r
}

// timeCommand requires an exit code, and output that holds want.
func timeCommand(b *testing.B, code int, want string, argv ...string) sample {
	var out bytes.Buffer
	// GNU time measures the memory, because a child of ours starts with our own peak.
	peak := filepath.Join(b.TempDir(), "peak")
	cmd := exec.CommandContext(b.Context(), "time", append([]string{"--quiet", "--format=%M", "--output=" + peak}, argv...)...)
	cmd.Stdout, cmd.Stderr = &out, os.Stderr
	syscall.Sync() // so that no run pays for the writes of the one before
	start := time.Now()
	err := cmd.Run()
	elapsed := time.Since(start)
	if cmd.ProcessState.ExitCode() != code || !strings.Contains(out.String(), want) {
		b.Fatalf("%s: %v, want exit code %d and %q in:\n%.2000s", cmd, err, code, want, &out)
	}
	text, readErr := os.ReadFile(peak)
	kib, err := strconv.ParseFloat(strings.TrimSpace(string(text)), 64)
	if err != nil {
		b.Fatal(readErr, err)
	}
	return sample{elapsed, kib / 1024}
}

func (r rig) pass(b *testing.B, dir, want string, args ...string) sample {
	return timeCommand(b, 0, want, append([]string{r.program, "--repo", r.repo, "--dir", dir}, args...)...)
}

func BenchmarkTypical(b *testing.B) {
	r := newRig(b)
	n := *packageCount
	r.repo = generateRepository(b, fmt.Sprint("typical-", n), typicalLayout(n))
	total := 1 + n + n/5 + n/20
	floor := func(b *testing.B) sample {
		return timeCommand(b, 0, "", "sh", "-c", `cd "$0" && git ls-tree -r --object-only HEAD | git cat-file --batch >/dev/null`, r.repo)
	}
	// The floor is timed between the runs that are held to it, under the same load.
	against := func(name string, setUp func(b *testing.B) func() sample) {
		b.Run(name, func(b *testing.B) {
			var floors []time.Duration
			run := setUp(b)
			median := measure(b, func() sample {
				floors = append(floors, floor(b).time)
				return run()
			})
			slices.Sort(floors)
			b.ReportMetric(floors[len(floors)/2].Seconds()*1000, "floor-ms")
			b.ReportMetric(float64(median)/float64(floors[len(floors)/2]), "x-floor")
		})
	}
	against("dry-run", func(b *testing.B) func() sample {
		return func() sample { return r.pass(b, b.TempDir(), fmt.Sprint(total, " to install.\n"), "--dry-run") }
	})
	against("first-apply", func(b *testing.B) func() sample {
		return func() sample { return r.pass(b, b.TempDir(), fmt.Sprint(total, " installed.\n")) }
	})
	against("no-change", func(b *testing.B) func() sample {
		dir := b.TempDir()
		r.pass(b, dir, "Applied")
		return func() sample { return r.pass(b, dir, "No changes") }
	})
	against("daemon-commit", func(b *testing.B) func() sample { return r.startDaemon(b).commitOne })
	b.Run("daemon-idle", func(b *testing.B) {
		d := r.startDaemon(b)
		start, before := time.Now(), d.cpu()
		time.Sleep(125 * time.Second) // two polls at the default interval
		b.ReportMetric(0, "ns/op")
		b.ReportMetric(100*float64(d.cpu()-before)/float64(time.Since(start)), "%core")
		b.ReportMetric(d.peakMemory(), "MiB")
	})
}

// A benchDaemon follows a clone of the repository, so that the original stays as it is.
type benchDaemon struct {
	b         *testing.B
	repo, dir string
	pid       int
	commits   int
}

func (r rig) startDaemon(b *testing.B) *benchDaemon {
	d := &benchDaemon{b: b, repo: b.TempDir(), dir: b.TempDir()}
	mustRun(b, benchGit(b, ".", "clone", "-q", "--bare", r.repo, d.repo))
	cmd := exec.Command(r.program, "daemon", "--repo", d.repo, "--dir", d.dir)
	if err := cmd.Start(); err != nil {
		b.Fatal(err)
	}
	d.pid = cmd.Process.Pid
	b.Cleanup(func() {
		_ = cmd.Process.Signal(syscall.SIGTERM)
		_ = cmd.Wait()
	})
	d.awaitHead()
	return d
}

// awaitHead returns when the state file records the repository's last commit, and
// then when the daemon has gone quiet.
func (d *benchDaemon) awaitHead() time.Time {
	head, err := os.ReadFile(filepath.Join(d.repo, "refs", "heads", "main"))
	if err != nil { // a fresh clone has its refs packed
		head, err = benchGit(d.b, d.repo, "rev-parse", "HEAD").Output()
	}
	if err != nil {
		d.b.Fatal(err)
	}
	start := make([]byte, 256)
	for deadline := time.Now().Add(5 * time.Minute); !bytes.Contains(start, bytes.TrimSpace(head)); time.Sleep(time.Millisecond) {
		if f, err := os.Open(filepath.Join(d.dir, "state.json")); err == nil {
			_, _ = f.Read(start)
			f.Close()
		}
		if time.Now().After(deadline) {
			d.b.Fatal("the daemon did not apply the commit")
		}
	}
	applied := time.Now()
	for before := time.Duration(-1); d.cpu() != before; time.Sleep(300 * time.Millisecond) {
		before = d.cpu()
	}
	return applied
}

func (d *benchDaemon) commitOne() sample {
	d.commits++
	changed := slices.Collect(typicalLayout(1))[1] // the first base, after core
	changed["name"] = fmt.Sprint("Edit ", d.commits)
	importCommit(d.b, d.repo, "refs/heads/main^0", slices.Values([]object{changed}))
	start := time.Now()
	return sample{d.awaitHead().Sub(start), d.peakMemory()}
}

func (d *benchDaemon) procFields(file, after string) []string {
	data, err := os.ReadFile(fmt.Sprintf("/proc/%d/%s", d.pid, file))
	if err != nil {
		d.b.Fatal(err)
	}
	_, rest, _ := strings.Cut(string(data), after)
	return strings.Fields(rest)
}

func (d *benchDaemon) cpu() time.Duration {
	const userField, systemField, tick = 11, 12, 10 * time.Millisecond
	fields := d.procFields("stat", ") ")
	user, _ := strconv.Atoi(fields[userField])
	system, _ := strconv.Atoi(fields[systemField])
	return time.Duration(user+system) * tick
}

func (d *benchDaemon) peakMemory() float64 {
	kib, _ := strconv.ParseFloat(d.procFields("status", "VmHWM:")[0], 64)
	return kib / 1024
}

// BenchmarkShapes runs each awkward shape at half size and at full size: what
// is linear takes twice as long, and what is quadratic four times.
func BenchmarkShapes(b *testing.B) {
	r := newRig(b)
	withLoader := filepath.Join(b.TempDir(), "config.toml")
	if err := os.WriteFile(withLoader, []byte("loader.command = ['true']"), 0o644); err != nil {
		b.Fatal(err)
	}
	for _, shape := range []struct {
		name   string
		size   int
		layout func(n int) layout
		code   int
		want   string
		args   []string
	}{
		{"deep-chain", 10_000, deepLayout, 0, "to install.\n", []string{"--dry-run"}},
		{"patches", 2_000, patchedLayout, 0, "to install.\n", []string{"--dry-run"}},
		{"assets", 50_000, func(n int) layout { return wideLayout(n, 0) }, 0, "2 installed.\n", nil},
		{"broken-references", 5_000, func(n int) layout { return wideLayout(10*n, n) }, 1, `did you mean "wide#picture_000000"`, []string{"--dry-run"}},
		{"loader-steps", 10_000, deepLayout, 0, "installed.\n", []string{"--config", withLoader}},
	} {
		for _, n := range []int{shape.size / 2, shape.size} {
			b.Run(fmt.Sprint(shape.name, "/", n), func(b *testing.B) {
				repo := generateRepository(b, fmt.Sprint(shape.name, "-", n), shape.layout(n))
				measure(b, func() sample {
					return timeCommand(b, shape.code, shape.want, append([]string{r.program, "--repo", repo, "--dir", b.TempDir()}, shape.args...)...)
				})
			})
		}
	}
}

// BenchmarkKustomize gives kustomize the same 1,000 documents and 200 patches.
func BenchmarkKustomize(b *testing.B) {
	kustomize, err := exec.LookPath("kustomize")
	if err != nil {
		b.Skip("kustomize is not on PATH")
	}
	const n = 1000
	r, folder := newRig(b), b.TempDir()
	r.repo = generateRepository(b, fmt.Sprint("typical-", n), typicalLayout(n))
	writeKustomization(b, folder, typicalLayout(n))
	b.Run("kustomize", func(b *testing.B) {
		measure(b, func() sample { return timeCommand(b, 0, "componentId: extra", kustomize, "build", folder) })
	})
	b.Run("reconcile", func(b *testing.B) {
		measure(b, func() sample { return r.pass(b, b.TempDir(), "+ attributeTypes extra", "--dry-run") })
	})
}

// writeKustomization makes each base a resource, and each patch a JSON patch.
func writeKustomization(b *testing.B, folder string, packages layout) {
	write := func(name string, v any) string {
		data, _ := json.MarshalIndent(v, "", "  ")
		if err := os.WriteFile(filepath.Join(folder, name), data, 0o644); err != nil {
			b.Fatal(err)
		}
		return name
	}
	var resources []string
	var patches []object
	for p := range packages {
		name := fmt.Sprint(p["key"], ".json")
		switch base, isPatch := p["basePackageKey"]; {
		case isPatch:
			add := func(path string, value object) object {
				return object{"op": "add", "path": "/spec/assets/" + path, "value": value}
			}
			patches = append(patches, object{"target": object{"kind": "Package", "name": base}, "path": write(name, []object{
				add("attributeTypes/-", object{"key": "extra", "name": "extra"}),
				add("objectTypes/0/attributeTypes/-", object{"key": "extra"}),
				add("objectTypes/0/templates/main/centerArea/1", object{"componentId": "extra", "type": "attributes", "values": []string{"extra"}})})})
		case strings.HasPrefix(name, "cust_"):
			resources = append(resources, write(name, object{"apiVersion": "example.com/v1", "kind": "Package", "metadata": object{"name": p["key"]}, "spec": p}))
		}
	}
	write("kustomization.yaml", object{"resources": resources, "patches": patches})
}
