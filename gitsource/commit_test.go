package gitsource

import (
	"os"
	"strings"
	"testing"
	"time"

	"github.com/reconcile/reconcile/gitsource/internal/gittest"
)

func TestSubjectAndAuthorAreGits(t *testing.T) {
	t.Parallel()
	r := oneFileRepo(t)
	for message, encoding := range map[string]string{
		"":                                   "UTF-8",
		"Café\n\nWhy.\n":                     "UTF-8",
		"\n\nTwo lines \r\n  of it\n \nBody": "UTF-8",
		"Caf\xe9\n":                          "ISO-8859-1",
	} {
		id := r.Run(message, "git", "-c", "i18n.commitEncoding="+encoding, "commit-tree", "HEAD:")
		snap := takeSnapshot(t, newSource(t, Options{Repo: r.Dir, Ref: id}))
		wantEqual(t, snap.Subject()+"|"+snap.Author(), r.Git("log", "-1", "--format=%s|%an <%ae>", id))
	}
	snap := takeSnapshot(t, newSource(t, Options{Repo: r.Dir, Worktree: true}))
	wantEqual(t, snap.Subject()+snap.Author()+snap.ContentID(), "")
}

func TestContentIDIsTheFoldersTree(t *testing.T) {
	t.Parallel()
	r := oneFileRepo(t)
	src := newSource(t, Options{Repo: r.Dir, Path: "p"})
	wantEqual(t, takeSnapshot(t, src).ContentID(), r.Git("mktree"))
	r.Commit(files{"p/a": "1"})
	r.Commit(files{"elsewhere": "1"})
	wantEqual(t, takeSnapshot(t, src).ContentID(), r.Git("rev-parse", "HEAD~:p"))
}

// diverged returns a repository whose branches main and upstream conflict.
func diverged(t *testing.T) *gittest.Repo {
	return gittest.Fixture(t, "diverged", func() *gittest.Repo {
		r := oneFileRepo(t)
		r.Git("checkout", "-q", "-b", "upstream")
		r.Commit(files{"a": "theirs"})
		r.Git("checkout", "-q", "main")
		r.Commit(files{"a": "mine"})
		r.Commit(files{"b": "1"})
		return r
	})
}

func TestUnfinishedAgreesWithGitStatus(t *testing.T) {
	t.Parallel()
	for _, tt := range []struct{ begin, end, status, want string }{
		{"rebase upstream", "rebase --abort", "rebasing", "rebase"},
		{"rebase --apply upstream", "rebase --skip", "rebasing", "rebase"},
		{"bisect start HEAD HEAD~2", "bisect reset", "bisecting", "bisect"},
		{"am", "am --abort", "am session", ""},
		{"merge upstream", "merge --abort", "unmerged", ""},
	} {
		t.Run(tt.begin, func(t *testing.T) {
			t.Parallel()
			main, r := diverged(t), gittest.Folder(t)
			main.Git("worktree", "add", "-q", "-b", "linked", r.Dir)
			unfinished := func(opts Options) string { return takeSnapshot(t, newSource(t, opts)).Unfinished() }
			wantAtHead := func(want string) {
				t.Helper()
				for _, opts := range []Options{{Repo: r.Dir}, {Repo: r.Dir, Ref: "@~"}, {Repo: r.Dir, Worktree: true}} {
					wantEqual(t, unfinished(opts), want)
				}
			}
			_, _ = r.Try(r.Git("format-patch", "-1", "--stdout", "upstream"), "git", strings.Fields(tt.begin)...) // Most stop at the conflict.
			wantEqual(t, strings.Contains(r.Git("status"), tt.status), true)
			wantAtHead(tt.want)
			wantEqual(t, unfinished(Options{Repo: r.Dir, Ref: "linked"})+unfinished(Options{Repo: main.Dir}), "")
			r.Git(strings.Fields(tt.end)...)
			wantAtHead("")
		})
	}
}

// The hook stops Git where it has moved HEAD, and has made no folder yet.
func TestRebaseIsSeenFromItsFirstMove(t *testing.T) {
	t.Parallel()
	r := diverged(t)
	r.Write(files{".git/hooks/post-checkout": "#!/bin/sh\nkill -9 $PPID\n"})
	check(t, os.Chmod(r.Path(".git/hooks/post-checkout"), 0o700))
	_, _ = r.Try("", "git", "rebase", "--apply", "upstream")
	wantEqual(t, r.Git("rev-parse", "HEAD"), r.Git("rev-parse", "upstream"))
	r.Write(files{".git/rebased-patches": ""}) // Git's next act
	wantEqual(t, takeSnapshot(t, newSource(t, Options{Repo: r.Dir})).Unfinished(), "rebase")
}

func TestEndOfAnOperationIsAWake(t *testing.T) {
	t.Parallel()
	for begin, end := range map[string]string{"rebase upstream": "rebase --quit", "bisect start": "bisect reset HEAD"} {
		r := diverged(t)
		_, _ = r.Try("", "git", strings.Fields(begin)...)
		f := follow(t, Options{Repo: r.Dir})
		r.Git(strings.Fields(end)...) // It leaves HEAD where it is.
		select {
		case <-f.wakes:
		case <-time.After(patience):
			t.Fatalf("git %s caused no wake", end)
		}
		wantEqual(t, takeSnapshot(t, f.src).Unfinished(), "")
	}
}
