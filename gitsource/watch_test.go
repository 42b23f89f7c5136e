package gitsource

import (
	"context"
	"fmt"
	"maps"
	"os"
	"testing"
	"time"

	"github.com/reconcile/reconcile/gitsource/internal/gittest"
)

// A follower reads a source when woken and at no other time, like a daemon that never polls.
type follower struct {
	t     *testing.T
	src   *Source
	wakes <-chan struct{}
}

func follow(t *testing.T, opts Options) *follower {
	t.Helper()
	src := newSource(t, opts)
	wakes, err := src.Watch(t.Context())
	check(t, err)
	return &follower{t, src, wakes}
}

// sees waits for a wake after which the source has the given files.
func (f *follower) sees(want files) {
	f.t.Helper()
	for timeout := time.After(patience); ; {
		select {
		case <-f.wakes:
			if got, err := readSource(f.t, f.src); err == nil && maps.Equal(got, want) {
				return
			}
		case <-timeout:
			f.t.Fatalf("no wake led to %v", want)
		}
	}
}

// wantHeeded asks the plan, since the absence of a wake cannot be waited for.
func (f *follower) wantHeeded(path string, want bool) {
	f.t.Helper()
	wantEqual(f.t, f.src.origin.WatchPlan(f.t.Context()).Heeds(path), want)
}

func TestWatchFollowsHEAD(t *testing.T) {
	t.Parallel()
	r := gittest.Init(t)
	f := follow(t, Options{Repo: r.Dir}) // before the first commit
	for _, content := range []string{"1", "2", "3"} {
		r.Commit(files{"a": content})
		f.sees(files{"a": content})
	}
	r.Git("checkout", "-q", "-b", "topic/deep/one", "HEAD~")
	f.sees(files{"a": "2"})
	r.Commit(files{"a": "4"})
	f.sees(files{"a": "4"})
	r.Git("checkout", "-q", "--detach", "main")
	f.sees(files{"a": "3"})
	for _, name := range []string{"index", "HEAD.lock", "refs/heads/other", "COMMIT_EDITMSG", "../a"} {
		f.wantHeeded(r.Path(".git/"+name), false)
	}
}

func TestWatchFollowsNestedBranchThroughPacking(t *testing.T) {
	t.Parallel()
	r := gittest.Init(t)
	first := r.Commit(files{"a": "0"})
	f := follow(t, Options{Repo: r.Dir, Ref: "release/one"}) // before the branch exists
	r.Git("checkout", "-q", "-b", "release/one")
	f.sees(files{"a": "0"})
	for _, content := range []string{"1", "2", "3"} {
		r.Git("pack-refs", "--all") // deletes refs/heads/release
		r.Commit(files{"a": content})
		f.sees(files{"a": content})
	}
	r.Git("gc", "-q", "--prune=now")
	r.Write(files{".git/packed-refs": first + " refs/heads/release/one\n"})
	f.sees(files{"a": "0"})
}

func TestWatchLinkedAndBare(t *testing.T) {
	t.Parallel()
	r := oneFileRepo(t)
	linked, bare := gittest.Folder(t), r.Clone("--bare")
	r.Git("worktree", "add", "-q", "-b", "topic", linked.Dir)
	inLinked, inBare := follow(t, Options{Repo: linked.Dir}), follow(t, Options{Repo: bare.Dir})

	linked.Commit(files{"a": "2"})
	inLinked.sees(files{"a": "2"})
	linked.Git("push", "-q", bare.Dir, "topic:main")
	inBare.sees(files{"a": "2"})
	linked.Git("checkout", "-q", "--detach", "main")
	inLinked.sees(files{"a": "1"})
}

func TestWatchOutlivesTheGitDirectory(t *testing.T) {
	t.Parallel()
	r := oneFileRepo(t)
	f := follow(t, Options{Repo: r.Dir})
	r.Remove(".git")
	r.Git("init", "-q")
	r.Commit(files{"a": "2"})
	f.sees(files{"a": "2"})
}

func TestWatchFiles(t *testing.T) {
	t.Parallel()
	for _, r := range []*gittest.Repo{gittest.Folder(t), gittest.Init(t)} {
		r.Write(files{"p/a": "1"})
		f := follow(t, Options{Repo: r.Dir, Path: "p", Worktree: true})
		r.Write(files{"p/a": "2"})
		f.sees(files{"a": "2"})
		for _, content := range []string{"1", "2"} {
			r.Write(files{"p/new/deep/b": content})
			f.sees(files{"a": "2", "new/deep/b": content})
		}
		check(t, os.Rename(r.Path("p/new"), r.Path("p/moved")))
		f.sees(files{"a": "2", "moved/deep/b": "2"})
		r.Write(files{"p/moved/deep/b": "3"})
		f.sees(files{"a": "2", "moved/deep/b": "3"})
		r.Remove("p")
		for _, content := range []string{"1", "2"} {
			r.Write(files{"p/c": content})
			f.sees(files{"c": content})
		}
	}
}

func TestWatchLeavesOutIgnoredFiles(t *testing.T) {
	t.Parallel()
	r, plain := gittest.Init(t), gittest.Folder(t)
	for _, dir := range []*gittest.Repo{r, plain} {
		dir.Write(files{"out/.gitignore": "# made by a tool\n*\n", "out/state": "", "a": ""})
		f := follow(t, Options{Repo: dir.Dir, Worktree: true})
		f.wantHeeded(dir.Path("out/state"), false)
		f.wantHeeded(dir.Path("a"), true)
	}
	r.Write(files{".gitignore": "b", "p/b": "1"})
	f := follow(t, Options{Repo: r.Dir, Path: "p", Worktree: true})
	f.wantHeeded(r.Path("p/b"), false)
	r.Remove(".gitignore")
	f.sees(files{"b": "1"})
}

func TestWatchSurvivesABurst(t *testing.T) {
	t.Parallel()
	dir := gittest.Folder(t)
	f := follow(t, Options{Repo: dir.Dir})
	want := files{}
	for i := range 1024 {
		want[fmt.Sprintf("%d/%d", i%100, i)] = "x"
	}
	dir.Write(want)
	f.sees(want)
}

func TestWatchEndsWithItsContext(t *testing.T) {
	t.Parallel()
	src := newSource(t, Options{Repo: gittest.Folder(t).Dir})
	ctx, cancel := context.WithCancel(t.Context())
	_, err := src.Watch(ctx)
	check(t, err)
	cancel()
	waitUntil(t, "the watcher is gone", func() bool {
		watchers, err := src.activeWatchers()
		return err == nil && len(watchers) == 0
	})
}

func TestWatchFollowsASwappedLink(t *testing.T) {
	t.Parallel()
	for name, kind := range map[string]struct{ git, worktree bool }{"commit": {true, false}, "work tree": {true, true}, "plain folder": {}} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			dir := gittest.Folder(t)
			put := func(release, content string) {
				r := &gittest.Repo{T: t, Dir: dir.Path("releases/" + release)}
				r.Write(files{"p/a": content})
				if kind.git {
					r.Git("init", "-q")
					r.Commit(nil)
				}
			}
			for _, release := range []string{"1", "2", "3"} {
				put(release, release)
			}
			dir.Symlink("1", "releases/latest")
			dir.Symlink("releases/latest", "current")
			f := follow(t, Options{Repo: dir.Path("current/p"), Worktree: kind.worktree})

			dir.Symlink("2", "releases/next")
			check(t, os.Rename(dir.Path("releases/next"), dir.Path("releases/latest")))
			f.sees(files{"a": "2"})
			dir.Remove("current")
			f.wantHeeded(dir.Path("current"), true)
			dir.Symlink(dir.Path("releases/3"), "current")
			f.sees(files{"a": "3"})
			put("3", "edited")
			f.sees(files{"a": "edited"})
		})
	}
}
