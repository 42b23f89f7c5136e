package gitsource

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/reconcile/reconcile/gitsource/internal/gittest"
)

func TestCommitIsReadAndNotTheDisk(t *testing.T) {
	t.Parallel()
	r := gittest.Init(t)
	r.Symlink("a", "link")
	r.Write(files{"a.json": "1", "a/b": "2", "a0": "", "Яблоко/é x": "3"})
	r.Git("add", "-A")
	r.Git("update-index", "--add", "--cacheinfo", "160000,"+strings.Repeat("1", 40)+",module")
	r.Git("update-index", "--chmod=+x", "a/b")
	r.Git("commit", "-q", "-m", "all kinds")
	r.Write(files{"a.json": "edited", "untracked": ""})

	src := newSource(t, Options{Repo: r.Dir})
	wantFiles(t, src, files{"a.json": "1", "a/b": "2", "a0": "", "Яблоко/é x": "3", "link": "-> a", "module": "?"})
	snap := takeSnapshot(t, src)
	wantEqual(t, snap.Commit(), r.Git("rev-parse", "HEAD"))

	_, err := snap.BlobID("a.json")
	wantError(t, err, "not been walked")
	var order []string
	check(t, snap.Walk(t.Context(), func(path string, _ fs.FileMode) { order = append(order, path) }))
	wantEqual(t, order, []string{"a.json", "a/b", "a0", "link", "module", "Яблоко/é x"})
	id, err := snap.BlobID("a/b")
	check(t, err)
	wantEqual(t, id, r.Git("rev-parse", "HEAD:a/b"))
	_, _, err = snap.Open("module")
	wantError(t, err, "submodule")
	if _, _, err := snap.Open("untracked"); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("opening an unlisted path: %v", err)
	}
}

func TestNeedsNoGitBinary(t *testing.T) {
	r := oneFileRepo(t)
	t.Setenv("PATH", "")
	t.Chdir(r.Dir)
	for _, repo := range []string{"", r.Dir, "file:///" + strings.TrimPrefix(filepath.ToSlash(r.Dir), "/")} {
		wantFiles(t, newSource(t, Options{Repo: repo}), files{"a": "1"})
	}
}

func TestPackageFolder(t *testing.T) {
	t.Parallel()
	r := gittest.Init(t)
	r.Symlink("deploy", "link")
	r.Commit(files{"deploy/prod/a": "1", "gone/deep/b": "2", "file": ""})
	r.Git("update-index", "--add", "--cacheinfo", "160000,"+strings.Repeat("1", 40)+",module")
	r.Git("commit", "-q", "-m", "submodule")
	r.Remove("gone")

	for _, tt := range []struct {
		repo, path, prefix string
		want               files
	}{
		{"deploy/prod", "", "deploy/prod", files{"a": "1"}},
		{"deploy", "./prod/", "deploy/prod", files{"a": "1"}},
		{"link", "", "deploy", files{"prod/a": "1"}},
		{"gone/deep", "", "gone/deep", files{"b": "2"}},
		{"", "deploy/absent/too", "deploy/absent/too", files{}},
	} {
		src := newSource(t, Options{Repo: r.Path(tt.repo), Path: tt.path})
		wantFiles(t, src, tt.want)
		wantEqual(t, takeSnapshot(t, src).Prefix(), tt.prefix)
		wantEqual(t, src.Dir(), r.Path(tt.prefix))
	}
	for path, want := range map[string]string{
		"file": "is a file", "file/x": "is a file", "link": "symbolic link", "link/prod": "symbolic link",
		"module": "submodule", "..": "inside the repository", "a/../../b": "inside the repository",
		"/etc": "relative path", ".git": "never read",
	} {
		wantError(t, failure(t, Options{Repo: r.Dir, Path: path}), want)
		wantError(t, failure(t, Options{Repo: r.Dir, Path: path, Worktree: true}), want)
	}
	wantError(t, failure(t, Options{Repo: r.Path("file")}), "is a file")
	wantError(t, failure(t, Options{Repo: r.Path(".git/refs")}), "inside the Git directory")
}

func TestKindsOfCheckout(t *testing.T) {
	t.Parallel()
	r := oneFileRepo(t)
	r.Commit(files{"d/b": "2"})
	r.Git("config", "uploadpack.allowFilter", "true")

	// Each is run in an empty folder, and makes a repository "x" there.
	url := "file://" + filepath.ToSlash(r.Dir)
	for name, commands := range map[string][]string{
		"bare":             {"clone --bare URL x"},
		"shallow detached": {"clone --depth 1 URL x", "-C x checkout --detach"},
		"alternates":       {"clone --shared DIR y", "clone --shared y x"},
		"linked":           {"clone URL y", "-C y worktree add --detach ../x", "-C y reset --hard HEAD~"},
		"linked to bare":   {"clone --bare URL y", "-C y worktree add ../x main"},
		"separate git dir": {"clone --separate-git-dir y URL x"},
		"submodule":        {"init", "-c protocol.file.allow=always submodule add URL x"},
		"partial":          {"clone --filter=blob:none URL x"},
		"worktreeConfig":   {"clone URL x", "-C x config extensions.worktreeConfig true"},
		"negative refspec": {"clone URL x", "-C x config --add remote.origin.fetch ^refs/heads/wip"},
		"multi-pack index": {"clone URL x", "-C x multi-pack-index write"},
		"loose-* pack": {
			"clone --no-hardlinks DIR x", "-C x maintenance run --task=loose-objects", "-C x prune-packed",
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			dir := gittest.Folder(t)
			for _, command := range commands {
				args := strings.Fields(command)
				for i := range args {
					args[i] = strings.NewReplacer("URL", url, "DIR", r.Dir).Replace(args[i])
				}
				dir.Git(args...)
			}
			src := newSource(t, Options{Repo: dir.Path("x")})
			wantFiles(t, src, files{"a": "1", "d/b": "2"})
			if name == "bare" {
				wantEqual(t, src.Dir(), "")
				wantError(t, failure(t, Options{Repo: dir.Path("x"), Worktree: true}), "bare")
			} else {
				wantFiles(t, newSource(t, Options{Repo: dir.Path("x"), Worktree: true}), files{"a": "1", "d/b": "2"})
			}
		})
	}
}

func TestUnsupportedRepositories(t *testing.T) {
	t.Parallel()
	sha256 := gittest.Init(t, "--object-format=sha256")
	sha256.Commit(files{"a": "1"})
	wantError(t, failure(t, Options{Repo: sha256.Dir}), "only SHA-1")

	reftable := gittest.Init(t)
	reftable.Write(files{
		".git/HEAD":   "ref: refs/heads/.invalid\n",
		".git/config": "[core]\nrepositoryformatversion = 1\n[extensions]\nrefStorage = reftable\n",
	})
	wantError(t, failure(t, Options{Repo: reftable.Dir}), "git refs migrate")

	r := oneFileRepo(t)
	r.Git("config", "uploadpack.allowFilter", "true")
	for _, filter := range []string{"blob:none", "tree:0"} {
		wantError(t, failure(t, Options{Repo: r.Clone("--bare", "--filter="+filter).Dir}), "partial clone")
	}
}

func TestLongLivedSourceSurvivesRepacks(t *testing.T) {
	t.Parallel()
	r := gittest.Init(t)
	r.Commit(files{"packed": "1"})
	r.Git("repack", "-adq")
	r.Commit(files{"loose": "2"})
	src := newSource(t, Options{Repo: r.Dir})
	before := takeSnapshot(t, src)

	r.Commit(files{"new": "3"})
	r.Git("gc", "-q", "--prune=now")
	got, err := readSnapshot(t, before)
	check(t, err)
	wantEqual(t, got, files{"packed": "1", "loose": "2"})
	wantFiles(t, src, files{"packed": "1", "loose": "2", "new": "3"})

	r.Write(files{".git/objects/pack/pack-0.pack": "being written", ".git/objects/pack/pack-1.idx": "left over"})
	wantFiles(t, src, files{"packed": "1", "loose": "2", "new": "3"})
}

func TestSwitchedLinkIsFollowed(t *testing.T) {
	t.Parallel()
	one, two, dir := gittest.Init(t), gittest.Init(t), gittest.Folder(t)
	one.Commit(files{"a": "1"})
	two.Commit(files{"a": "2"})
	dir.Symlink(one.Dir, "current")
	src := newSource(t, Options{Repo: dir.Path("current")})
	check(t, os.Remove(dir.Path("current")))
	dir.Symlink(two.Dir, "current")
	wantFiles(t, src, files{"a": "2"})
}

func TestCancelledAndClosed(t *testing.T) {
	t.Parallel()
	r := oneFileRepo(t)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for _, opts := range []Options{{Repo: r.Dir}, {Repo: r.Dir, Worktree: true}, {Repo: gittest.Folder(t).Dir}} {
		src := newSource(t, opts)
		err := takeSnapshot(t, src).Walk(ctx, func(path string, _ fs.FileMode) { t.Errorf("visited %s", path) })
		wantEqual(t, errors.Is(err, context.Canceled), true)
		check(t, src.Close())
		_, err = src.Snapshot(t.Context())
		wantError(t, err, "closed")
		_, err = src.Watch(t.Context())
		wantError(t, err, "closed")
	}
}
