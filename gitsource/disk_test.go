package gitsource

import (
	"io/fs"
	"os"
	"strings"
	"testing"

	"github.com/reconcile/reconcile/gitsource/internal/gittest"
)

func TestPlainFolder(t *testing.T) {
	t.Parallel()
	dir := gittest.Folder(t)
	dir.Write(files{"a": "1", "d/b": "2", ".gitignore": "a", "nested/.git/HEAD": "", "nested/c": "3"})
	dir.Symlink("d", "link")
	dir.Run("", "mkfifo", "pipe")
	src := newSource(t, Options{Repo: dir.Dir})
	wantFiles(t, src, files{"a": "1", "d/b": "2", ".gitignore": "a", "nested": "?", "link": "-> d", "pipe": "?"})

	sub := newSource(t, Options{Repo: dir.Dir, Path: "d", Worktree: true})
	wantFiles(t, sub, files{"b": "2"})
	snap := takeSnapshot(t, sub)
	wantEqual(t, []string{snap.Commit(), snap.Prefix(), sub.Dir()}, []string{"", "", dir.Path("d")})

	wantError(t, failure(t, Options{Repo: dir.Dir, Ref: "main"}), "in no Git repository")
	wantError(t, failure(t, Options{Repo: dir.Path("absent")}), "no such folder")
	wantError(t, failure(t, Options{Repo: dir.Dir, Path: "absent"}), "absent")
	wantError(t, failure(t, Options{Repo: dir.Dir, Path: "link"}), "symbolic link")
	dir.Remove("d")
	wantError(t, snap.Walk(t.Context(), func(string, fs.FileMode) {}), "cannot list")
}

func TestUnreadableFolderIsAnError(t *testing.T) {
	t.Parallel()
	for _, r := range []*gittest.Repo{gittest.Folder(t), gittest.Init(t)} {
		// Even for root, a folder is unreadable once its path is too long to open.
		root, err := os.OpenRoot(r.Dir)
		check(t, err)
		check(t, root.MkdirAll(strings.Repeat(strings.Repeat("d", 200)+"/", 25), 0o700))
		check(t, root.Close())
		if _, err := os.Stat(r.Path(strings.Repeat(strings.Repeat("d", 200)+"/", 25))); err == nil {
			t.Skip("this system opens paths of any length")
		}
		wantError(t, failure(t, Options{Repo: r.Dir, Worktree: true}), "cannot list")
	}
}

func TestBlobIDsOnDiskAreGits(t *testing.T) {
	t.Parallel()
	r := gittest.Init(t)
	r.Symlink("big", "link")
	r.Commit(files{"empty": "", "big": strings.Repeat("0123456789", 20_000)})
	snap := walked(t, Options{Repo: r.Dir, Worktree: true})
	for _, path := range []string{"empty", "big", "link"} {
		id, err := snap.BlobID(path)
		check(t, err)
		wantEqual(t, id, r.Git("rev-parse", "HEAD:"+path))
	}
}

func TestFileThatChangesIsAnError(t *testing.T) {
	t.Parallel()
	for name, change := range map[string]func(*gittest.Repo){
		"same size": func(r *gittest.Repo) { r.Write(files{"a": "new"}) },
		"longer":    func(r *gittest.Repo) { r.Write(files{"a": "older"}) },
		"emptied":   func(r *gittest.Repo) { r.Write(files{"a": ""}) },
		"deleted":   func(r *gittest.Repo) { r.Remove("a") },
		"link":      func(r *gittest.Repo) { r.Remove("a"); r.Symlink("b", "a") },
		"FIFO":      func(r *gittest.Repo) { r.Remove("a"); r.Run("", "mkfifo", "a") },
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			dir := gittest.Folder(t)
			dir.Write(files{"a": "old", "b": "old"})
			snap := walked(t, Options{Repo: dir.Dir})
			_, err := snap.BlobID("a")
			check(t, err)
			change(dir)
			_, err = readFile(snap, "a")
			wantError(t, err, `read "a"`)
		})
	}
}
