package gitsource

import (
	"crypto/rand"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"io/fs"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/reconcile/reconcile/gitsource/internal/gittest"
)

var soakCommits = flag.Int("soak", 7, "number of commits in TestSoak")

// noise returns about n bytes that compress poorly.
func noise(n int) string {
	var b strings.Builder
	for b.Len() < n {
		b.WriteString(rand.Text())
	}
	return b.String()
}

func usage(t *testing.T, dir string) (count int, size int64) {
	t.Helper()
	check(t, filepath.WalkDir(dir, func(_ string, e fs.DirEntry, err error) error {
		if err != nil || e.IsDir() {
			return err
		}
		info, err := e.Info()
		if err == nil {
			count, size = count+1, size+info.Size()
		}
		return err
	}))
	return count, size
}

func TestFetchesOnlyWhatChanged(t *testing.T) {
	t.Parallel()
	r := gittest.Init(t)
	r.Commit(files{"big": noise(500_000)})
	r.Commit(files{"big": noise(100_000)})
	var requests, sent atomic.Int64
	opts := behind(r, func(w http.ResponseWriter, req *http.Request, git http.Handler) {
		requests.Add(1)
		relay(w, req, git, func(body []byte) []byte { sent.Add(int64(len(body))); return body })
	})
	opts.CacheDir = t.TempDir()
	wantTraffic := func(opts Options, wantRequests, maxBytes int64) {
		t.Helper()
		check(t, failure(t, opts))
		if n, size := requests.Swap(0), sent.Swap(0); n != wantRequests || size > maxBytes {
			t.Fatalf("%d requests brought %d bytes, want %d and at most %d", n, size, wantRequests, maxBytes)
		}
	}
	wantTraffic(opts, 2, 100_000) // no history
	wantTraffic(opts, 1, 1000)
	head := r.Commit(files{"small": "1"})
	wantTraffic(opts, 2, 2000)
	wantTraffic(withRef(opts, head), 0, 0)
}

// relay passes on git's response with its body changed.
func relay(w http.ResponseWriter, req *http.Request, git http.Handler, change func([]byte) []byte) {
	recorder := httptest.NewRecorder()
	git.ServeHTTP(recorder, req)
	w.Header().Set("Content-Type", recorder.Header().Get("Content-Type"))
	_, _ = w.Write(change(recorder.Body.Bytes()))
}

func TestOutagesLeaveNothingBehind(t *testing.T) {
	t.Parallel()
	r := oneFileRepo(t)
	var fault atomic.Value
	fault.Store("")
	opts := behind(r, func(w http.ResponseWriter, req *http.Request, git http.Handler) {
		switch {
		case fault.Load() == "down":
			w.WriteHeader(http.StatusServiceUnavailable)
		case fault.Load() == "cut list", fault.Load() == "cut pack" && req.Method == http.MethodPost:
			relay(w, req, git, func(body []byte) []byte { return body[:len(body)-30] })
		case fault.Load() == "altered pack" && req.Method == http.MethodPost:
			relay(w, req, git, func(body []byte) []byte { body[len(body)-50] ^= 1; return body })
		default:
			git.ServeHTTP(w, req)
		}
	})
	opts.CacheDir = t.TempDir()
	src := newSource(t, opts)
	wantFiles(t, src, files{"a": "1"})
	count, size := usage(t, opts.CacheDir)
	r.Commit(files{"a": "2"})
	for _, name := range []string{"down", "cut list", "cut pack", "altered pack"} {
		fault.Store(name)
		_, err := src.Snapshot(t.Context())
		wantError(t, err, "fetch HEAD")
		if c, s := usage(t, opts.CacheDir); c != count || s != size || errors.Is(err, ErrRefNotFound) {
			t.Fatalf("%s: %v; cache went from %d files to %d", name, err, count, c)
		}
	}
	fault.Store("")
	wantFiles(t, src, files{"a": "2"})
}

func TestCorruptCacheHeals(t *testing.T) {
	t.Parallel()
	r, cache := gittest.Init(t), gittest.Folder(t)
	want := files{"a": noise(10_000)}
	r.Commit(want)
	opts := overHTTPS(r)
	opts.CacheDir = cache.Path("c")
	src := newSource(t, opts)
	wantFiles(t, src, want)

	const pack, index, state = "c/*/pack/*.pack", "c/*/pack/*.idx", "c/*/state.json"
	edit := func(pattern string, change func(string) string) func() {
		return func() {
			name := cache.Glob(pattern)[0]
			cache.Write(files{name: change(cache.Read(name))})
		}
	}
	halve := func(s string) string { return s[:len(s)/2] }
	spoil := func(s string) string { return halve(s) + "junk" + s[len(s)/2+4:] }
	for _, damage := range []func(){
		edit(index, halve), edit(index, spoil), edit(pack, halve), edit(pack, spoil), edit(state, halve),
		edit(state, func(string) string { return "" }),
		func() { cache.Remove(index) },
		func() { cache.Remove("c") },
		func() { cache.Remove("c/fetched"); cache.Write(files{"c/fetched": "a file"}) },
	} {
		damage()
		wantFiles(t, newSource(t, opts), want)
	}

	// Damage that leaves size and time alone is found by reading, and then healed.
	wantFiles(t, src, want)
	info, err := os.Stat(cache.Path(cache.Glob(pack)[0]))
	check(t, err)
	edit(pack, spoil)()
	check(t, os.Chtimes(cache.Path(cache.Glob(pack)[0]), info.ModTime(), info.ModTime()))
	_, err = readSource(t, src)
	wantError(t, err, "the next fetch will check the cache")
	wantFiles(t, src, want)
}

func TestSourcesShareACache(t *testing.T) {
	t.Parallel()
	r := oneFileRepo(t)
	r.Git("branch", "base")
	r.Commit(files{"a": "2"})
	opts := overHTTPS(r)
	opts.CacheDir = t.TempDir()
	var wg sync.WaitGroup
	for ref, want := range map[string]string{"base": "1", "main": "2"} {
		src := newSource(t, withRef(opts, ref))
		for range 2 {
			wg.Go(func() {
				if got, err := readSource(t, src); err != nil || got["a"] != want {
					t.Errorf("%s: %v, %v", ref, got, err)
				}
			})
		}
	}
	wg.Wait()
}

func TestTemporaryCacheIsDeleted(t *testing.T) {
	opts, tmp := overHTTPS(oneFileRepo(t)), t.TempDir()
	t.Setenv("TMPDIR", tmp)
	t.Setenv("TMP", tmp)
	src := newSource(t, opts)
	wantFiles(t, src, files{"a": "1"})
	if count, _ := usage(t, tmp); count == 0 {
		t.Fatal("the cache is elsewhere")
	}
	check(t, src.Close())
	entries, err := os.ReadDir(tmp)
	check(t, err)
	wantEqual(t, len(entries), 0)
}

// TestSoak follows commits, force-pushes and repacks by every route. It runs
// alone, as it counts the process's goroutines and descriptors.
func TestSoak(t *testing.T) {
	r := gittest.Init(t)
	local := follow(t, Options{Repo: r.Dir})
	r.Commit(files{"a": "first"})
	local.sees(files{"a": "first"}) // Its goroutines are now running, and are counted below.
	https, ssh := overHTTPS(r), overSSH(r)
	https.CacheDir, ssh.CacheDir = t.TempDir(), t.TempDir()
	sources := []*Source{newSource(t, https), newSource(t, ssh), local.src}
	descriptors := func() int { entries, _ := os.ReadDir("/proc/self/fd"); return len(entries) }
	defer debug.SetGCPercent(debug.SetGCPercent(-1)) // Finalizers would hide a leak.
	goroutines, open := runtime.NumGoroutine(), descriptors()

	for i := range *soakCommits {
		if i%7 == 6 {
			r.Git("reset", "-q", "--hard", "HEAD~3")
		}
		want := files{"a": strconv.Itoa(i)}
		r.Commit(want)
		if i%25 == 4 {
			r.Git("gc", "-q", "--prune=now")
		}
		for _, src := range sources {
			wantFiles(t, src, want)
		}
		waitUntil(t, "goroutines and descriptors are released", func() bool {
			return runtime.NumGoroutine() <= goroutines && descriptors() <= open
		})
		count, size := usage(t, https.CacheDir)
		if count > 66 {
			t.Fatalf("after %d commits the cache has %d files", i+1, count)
		}
		if i%100 == 99 {
			runtime.GC()
			var m runtime.MemStats
			runtime.ReadMemStats(&m)
			t.Logf("%d commits: cache %d KiB, heap %d KiB", i+1, size>>10, m.HeapAlloc>>10)
		}
	}
}

func TestForcePushDoesNotBringHistory(t *testing.T) {
	t.Parallel()
	r := gittest.Init(t)
	for range 2 {
		r.Commit(files{"big": noise(200 << 10)})
	}
	r.Remove("big")
	r.Commit(files{"a": "1"})
	r.Commit(files{"a": "2"})
	opts := overHTTPS(r)
	opts.CacheDir = t.TempDir()
	source := newSource(t, opts)
	wantFiles(t, source, files{"a": "2"})

	r.Git("reset", "--hard", "HEAD~")
	r.Commit(files{"a": "3"})
	wantFiles(t, source, files{"a": "3"})
	if _, size := usage(t, opts.CacheDir); size > 100<<10 {
		t.Errorf("the cache holds %d bytes for a commit of one small file", size)
	}
}

func TestFullCacheStartsAfresh(t *testing.T) {
	t.Parallel()
	r := oneFileRepo(t)
	opts := overHTTPS(r)
	cache := gittest.Folder(t)
	opts.CacheDir = cache.Dir
	wantFiles(t, newSource(t, opts), files{"a": "1"})

	// Copies of the one pack stand in for those of many fetches.
	var state map[string]any
	check(t, json.Unmarshal([]byte(cache.Read("fetched/state.json")), &state))
	for _, name := range cache.Glob("fetched/pack/*") {
		for i := range 32 {
			cache.Write(files{fmt.Sprint("fetched/pack/copy-", i, filepath.Ext(name)): cache.Read(name)})
		}
	}
	names, err := fs.Glob(os.DirFS(cache.Path("fetched/pack")), "*")
	check(t, err)
	state["files"] = names
	data, err := json.Marshal(state)
	check(t, err)
	cache.Write(files{"fetched/state.json": string(data)})
	wantFiles(t, newSource(t, opts), files{"a": "1"})
	wantEqual(t, len(cache.Glob("fetched/pack/*.pack")), 33)

	r.Commit(files{"a": "2"})
	wantFiles(t, newSource(t, opts), files{"a": "2"})
	wantEqual(t, len(cache.Glob("fetched/pack/*.pack")), 1)
}
