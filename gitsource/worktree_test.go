package gitsource

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/reconcile/reconcile/gitsource/internal/disk"
	"github.com/reconcile/reconcile/gitsource/internal/gittest"
)

func TestWorktreeIgnoresAsGitDoes(t *testing.T) {
	t.Parallel()
	r := gittest.Init(t)
	r.Commit(files{"tracked.log": "", "build/tracked": "", "p/tracked.log": ""})
	for name := range strings.FieldsSeq(`a.json a.log b.log keep.log #x !y {a,b} a 7.n x.n build/out build/keep.log
		p/a.json p/a.log p/local p/build p/deep/local p/deep/a.json p/deep/x/y.txt doc/a.txt doc/x/b.txt excluded personal`) {
		r.Write(files{name: ""})
	}
	const trailingSpace = "space" + " "
	r.Write(files{trailingSpace: "", ".git/info/exclude": "excluded\n!personal\n", ".git/mine": "personal\na\n"})
	r.Write(files{".git/included": "[core]\nexcludesFile = .git/mine\n"})
	r.Git("config", "include.path", "included")

	for _, rules := range [][2]string{
		{"", ""},
		{"*.log\n!keep.log\nbuild/\n", "/local\n!a.log\n"},
		{"\ufeff*.log\r\n# comment\r\n\r\n/a.json  \r\n", "deep"},
		{"*\n!*/\n!*.json\n", ""},
		{"/*\n!/p\n!excluded\n", "deep/*\n!deep/a.json\n"},
		{"doc/**\n!doc/a.txt\n**/local\np/**/y.txt\n", ""},
		{"doc/*.txt\n\\#x\n\\!y\n{a,b}\nspace\\ \n[!a].log\n[[:digit:]].n\n[\n", "**/\n"},
		{"p\n", "!a.json\n"},
		{"a**\nbuild/**/\n?.n\n", "*\n"},
	} {
		r.Write(files{".gitignore": rules[0], "p/.gitignore": rules[1]})
		for _, folder := range []string{".", "p", "p/deep"} {
			got, err := readSource(t, newSource(t, Options{Repo: r.Dir, Path: folder, Worktree: true}))
			check(t, err)
			listed := r.Git("-C", folder, "ls-files", "-z", "--cached", "--others", "--exclude-standard")
			want := slices.Sorted(strings.FieldsFuncSeq(listed, func(r rune) bool { return r == 0 }))
			if got := slices.Sorted(maps.Keys(got)); !slices.Equal(got, want) {
				t.Errorf("rules %q in %s:\n got %q\nwant %q", rules, folder, got, want)
			}
		}
	}
}

func TestWorktreeHeedsTheUsersIgnoreFile(t *testing.T) {
	r, home := gittest.Init(t), gittest.Folder(t)
	r.Write(files{"a": "", "B": ""})
	home.Write(files{"git/ignore": "a", "other": "b"})
	t.Setenv("XDG_CONFIG_HOME", home.Dir)
	t.Setenv("GIT_CONFIG_GLOBAL", home.Path("config"))
	src := newSource(t, Options{Repo: r.Dir, Worktree: true})
	wantFiles(t, src, files{"B": ""})
	r.Git("config", "--file", home.Path("config"), "core.excludesFile", home.Path("other"))
	r.Git("config", "core.ignoreCase", "true")
	wantFiles(t, src, files{"a": ""})
}

func TestWorktreeFindsTheIgnoreFileThatGitDoes(t *testing.T) {
	home := gittest.Folder(t)
	home.Git("init", "-q", "-b", "topic/one", "Work/repo")
	home.Symlink("Work", "link")
	home.Write(files{"ignore": "a", "included": "[core]\nexcludesFile = ~/ignore", "Work/repo/a": ""})
	r := &gittest.Repo{T: t, Dir: home.Path("link/repo")}
	r.Env = []string{"GIT_CONFIG_GLOBAL=" + home.Path("config"), "PWD=" + r.Dir}
	t.Setenv("HOME", home.Dir)
	t.Setenv("GIT_CONFIG_GLOBAL", home.Path("config"))
	r.Git("remote", "add", "origin", "https://git.invalid/team/x.git")

	const setting = "[core]\nexcludesFile = ~/ignore\n"
	when := func(condition string) string { return `[includeIf "` + condition + `"]` + "\npath = included\n" }
	for config, ignored := range map[string]bool{
		"\ufeff" + setting:                          true,
		"[color.diff]\nmeta = blue\n" + setting:     true,
		"[core \"x\"]\nexcludesFile = ~/ignore\n":   false,
		when("gitdir:~/Work/"):                      true,
		when("gitdir:~/link/"):                      true,
		when("gitdir:./Work/"):                      true,
		when("gitdir:repo/.git"):                    true,
		when("gitdir:~/Work"):                       false,
		when("gitdir:~/work/"):                      false,
		when("gitdir/i:~/work/"):                    true,
		when("onbranch:topic/"):                     true,
		when("onbranch:main"):                       false,
		when("hasconfig:remote.*.url:**/team/*"):    true,
		when("hasconfig:remote.*.url:https://*"):    false,
		when("unknown:"):                            false,
		when("gitdir:~/") + "[core]\nexcludesFile=": false,
	} {
		home.Write(files{"config": config})
		got, err := readSource(t, newSource(t, Options{Repo: r.Dir, Worktree: true}))
		check(t, err)
		_, gitErr := r.Try("", "git", "check-ignore", "a")
		if (len(got) == 0) != ignored || (gitErr == nil) != ignored {
			t.Errorf("with %q, we list %q, and Git says %v", config, got, gitErr)
		}
	}
}

func TestWorktreeShowsEdits(t *testing.T) {
	t.Parallel()
	r := gittest.Init(t)
	r.Commit(files{"edited": "old", "deleted": "", "ours/a": "1"})
	r.Git("update-index", "--add", "--cacheinfo", "160000,"+strings.Repeat("1", 40)+",module")
	r.Write(files{"edited": "new", "added": "2", "module/x": "", "theirs/x": ""})
	r.Remove("deleted")
	r.Git("init", "-q", "theirs")
	r.Git("init", "-q", "ours")
	src := newSource(t, Options{Repo: r.Dir, Worktree: true})
	wantFiles(t, src, files{"edited": "new", "added": "2", "ours/a": "1", "module": "?", "theirs": "?"})
	wantEqual(t, takeSnapshot(t, src).Commit(), "")
	wantFiles(t, newSource(t, Options{Repo: r.Dir, Path: "absent", Worktree: true}), files{})
}

func TestSparseCheckoutIsNoRemoval(t *testing.T) {
	t.Parallel()
	for _, flag := range []string{"--no-sparse-index", "--sparse-index"} {
		r := gittest.Init(t)
		r.Commit(files{"in/a": "1", "out/b": "2", "out/deep/c": "3"})
		r.Git("config", "index.threads", "2") // adds extensions to the index
		r.Git("sparse-checkout", "set", "--cone", flag, "in")
		wantEqual(t, disk.Exists(r.Path("out")), false)
		wantFiles(t, newSource(t, Options{Repo: r.Dir, Path: "out/deep", Worktree: true}), files{"c": "3"})
		r.Write(files{"in/a": "edited", "out/b": "not for git add"})
		wantFiles(t, newSource(t, Options{Repo: r.Dir, Worktree: true}), files{"in/a": "edited", "out/b": "2", "out/deep/c": "3"})
	}
}

func TestIndexFormats(t *testing.T) {
	t.Parallel()
	r := oneFileRepo(t)
	r.Write(files{".git/info/exclude": "a"})
	opts := Options{Repo: r.Dir, Worktree: true}

	r.Git("update-index", "--index-version", "4")
	wantFiles(t, newSource(t, opts), files{"a": "1"})
	index := r.Read(".git/index")
	r.Write(files{".git/index": index[:len(index)-20] + string(make([]byte, 20))}) // index.skipHash
	wantFiles(t, newSource(t, opts), files{"a": "1"})
	r.Write(files{".git/index": index[:40]})
	wantError(t, failure(t, opts), "is corrupt")
	r.Write(files{".git/index": index})
	r.Git("update-index", "--split-index")
	wantError(t, failure(t, opts), "--no-split-index")
	wantError(t, failure(t, Options{Repo: r.Clone("--no-checkout").Dir, Worktree: true}), "nothing is checked out")
}

// wantFilesOfGitAdd expects the work tree to read as the tree that git add --all then makes.
func wantFilesOfGitAdd(t *testing.T, r *gittest.Repo, story string) {
	t.Helper()
	read := func(opts Options) (all []files) {
		for _, opts.Path = range []string{"", "in"} {
			got, err := readSource(t, newSource(t, opts))
			check(t, err)
			all = append(all, got)
		}
		above, snap := files{}, takeSnapshot(t, newSource(t, opts))
		for _, name := range []string{"a", "b", "out/a", "out/new"} {
			if content, err := snap.ReadAbove(name); err == nil {
				above[name] = string(content)
			}
		}
		return append(all, above)
	}
	got := read(Options{Repo: r.Dir, Worktree: true})
	// git add fails for a new file outside a sparse checkout, but adds the others.
	_, _ = r.Try("", "git", "add", "--all")
	commit := r.Git("commit-tree", "-m", "x", r.Git("write-tree"))
	if diff := cmp.Diff(read(Options{Repo: r.Dir, Ref: commit}), got); diff != "" {
		t.Fatalf("%s\n-Git +ours:\n%s", story, diff)
	}
}

func TestWorktreeIsThatOfGitAdd(t *testing.T) {
	t.Parallel()
	names := strings.Fields("a b c link in/a in/b in/c in/link in/deep/a in/deep/b out/a out/b out/link out/deep/a")
	start := gittest.Init(t)
	for _, name := range names {
		start.Write(files{name: "committed " + name})
		if strings.HasSuffix(name, "link") {
			start.Remove(name)
			start.Symlink("a", name)
		}
	}
	start.Commit(nil)
	start.Commit(files{".gitignore": "ignored\nc\n"})
	kinds := []string{
		"status",
		"sparse-checkout set --cone in",
		"sparse-checkout set --cone --sparse-index in",
		"sparse-checkout set --no-cone /in/ !deep/ b link",
		"update-index --index-version 4",
	}
	for seed := range gittest.Rounds(2 * uint64(len(kinds))) {
		random := rand.New(rand.NewPCG(seed, 0))
		kind, symlinks, expectOutside := kinds[seed%uint64(len(kinds))], seed%2 == 0, seed%4 == 3
		r := start.Clone("-c", fmt.Sprint("core.symlinks=", symlinks), "-c", fmt.Sprint("sparse.expectFilesOutsideOfPatterns=", expectOutside))
		r.Git(strings.Fields(kind)...)
		story := fmt.Sprintf("seed %d: %s", seed, kind)
		for _, flag := range []string{"--assume-unchanged", "--skip-worktree"} {
			marked := []string{names[random.IntN(8)], names[random.IntN(8)]}
			r.Git(append([]string{"update-index", flag}, marked...)...)
			story += fmt.Sprint("; ", flag, marked)
		}
		for _, name := range names {
			switch act := random.IntN(7); act {
			case 0, 1, 2:
				check(t, os.RemoveAll(r.Path(name)))
				r.Write([]files{{}, {name: "edited"}, {name + "/below": "new"}}[act])
				story += "; " + []string{"deleted ", "edited ", "made a folder of "}[act] + name
			}
		}
		r.Write(files{"new": "1", "in/new": "2", "out/new": "3", "in/ignored": "4"})
		wantFilesOfGitAdd(t, r, story)
	}
}

func TestFileDisplacesAFolderOfPinnedFiles(t *testing.T) {
	t.Parallel()
	r := gittest.Init(t)
	r.Commit(files{"d/a": "1", "ignored/a": "2"})
	r.Git("update-index", "--assume-unchanged", "d/a", "ignored/a")
	r.Remove("[di]*")
	r.Write(files{"d": "3", "ignored": "4", ".gitignore": "ignored"})
	wantFilesOfGitAdd(t, r, "")
}

func TestLinkThatIsKeptAsAFileIsNotEntered(t *testing.T) {
	t.Parallel()
	r := gittest.Init(t)
	r.Symlink("real", "link")
	r.Commit(files{"real/a": "1"})
	opts := Options{Repo: r.Clone("-c", "core.symlinks=false").Dir, Worktree: true}
	_, err := takeSnapshot(t, newSource(t, opts)).ReadAbove("link/a")
	wantError(t, err, "symbolic link")
}
