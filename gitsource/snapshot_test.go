package gitsource

import (
	"errors"
	"fmt"
	"io/fs"
	"strings"
	"testing"

	"github.com/reconcile/reconcile/gitsource/internal/gittest"
)

func TestReadAbove(t *testing.T) {
	t.Parallel()
	r, plain := gittest.Init(t), gittest.Folder(t)
	for _, dir := range []*gittest.Repo{r, plain} {
		dir.Write(files{".tool/rules": "1", "top": "2", "p/a": "3", "big": strings.Repeat("x", 1<<20+1)})
		dir.Symlink(".tool", "link")
	}
	r.Commit(nil)
	sparse, remote := r.Clone(), overHTTPS(r)
	sparse.Git("sparse-checkout", "set", "--cone", "--sparse-index", "p")
	remote.Path = "p"
	for _, opts := range []Options{
		{Repo: r.Path("p")}, {Repo: r.Dir, Path: "p", Worktree: true}, {Repo: sparse.Dir, Path: "p", Worktree: true}, {Repo: plain.Dir, Path: "p"}, remote,
	} {
		snap := takeSnapshot(t, newSource(t, opts))
		for path, want := range map[string]string{".tool/rules": "1", "top": "2", "p/a": "3"} {
			got, err := snap.ReadAbove(path)
			check(t, err)
			wantEqual(t, string(got), want)
		}
		for _, path := range []string{"absent", "absent/a", ".tool/absent", "top/a"} {
			_, err := snap.ReadAbove(path)
			wantEqual(t, errors.Is(err, fs.ErrNotExist), true)
		}
		for path, want := range map[string]string{
			"link": "regular file", "p": "regular file", "link/rules": "symbolic link", "big": "may have",
			"../a": "clean path", "/top": "clean path", ".git/HEAD": "clean path",
		} {
			_, err := snap.ReadAbove(path)
			wantError(t, err, want)
		}
	}

	r.Write(files{".gitignore": "mine", "mine": ""})
	_, err := takeSnapshot(t, newSource(t, Options{Repo: r.Dir, Worktree: true})).ReadAbove("mine")
	wantEqual(t, errors.Is(err, fs.ErrNotExist), true)
}

func TestSizeIsThatOfOpen(t *testing.T) {
	t.Parallel()
	r, text := gittest.Init(t), noise(5000)
	r.Symlink("base", "link")
	r.Commit(files{"base": text, "delta": text + "more", "empty": ""})
	r.Git("repack", "-adq")
	r.Commit(files{"loose": "12345"})
	for _, worktree := range []bool{false, true} {
		snap := walked(t, Options{Repo: r.Dir, Worktree: worktree})
		for _, path := range []string{"base", "delta", "empty", "link", "loose"} {
			size, err := snap.Size(path)
			check(t, err)
			wantEqual(t, fmt.Sprint(size), r.Git("cat-file", "-s", "HEAD:"+path))
		}
	}
}

func TestBlobThatWasNotFetchedIsNoDamage(t *testing.T) {
	t.Parallel()
	r := oneFileRepo(t)
	r.Git("config", "uploadpack.allowFilter", "true")
	partial := r.Clone("--bare", "--filter=blob:none")
	r.Remove(r.LoosePath("HEAD:a"))
	for dir, want := range map[string]bool{partial.Dir: true, r.Dir: false} {
		snap := walked(t, Options{Repo: dir})
		_, openErr := readFile(snap, "a")
		_, sizeErr := snap.Size("a")
		_, aboveErr := snap.ReadAbove("a")
		for _, err := range []error{openErr, sizeErr, aboveErr} {
			wantError(t, err, "missing")
			var lack interface{ NotFetched() bool }
			wantEqual(t, errors.As(err, &lack) && lack.NotFetched(), want)
		}
	}
}
