package gitsource

import (
	"os"
	"strings"
	"testing"

	"github.com/reconcile/reconcile/gitsource/internal/gittest"
)

func TestHousekeepingChangesNothing(t *testing.T) {
	t.Parallel()
	r := gittest.Init(t)
	first := r.Commit(files{"a": "1"})
	r.Git("tag", "-a", "-m", "x", "v1")
	r.Git("-c", "advice.nestedTag=false", "tag", "-a", "-m", "x", "nested", "v1")
	second := r.Commit(files{"d/b": "2"})
	r.Git("symbolic-ref", "refs/heads/alias", "refs/heads/main")
	r.Run("unreachable", "git", "hash-object", "-w", "--stdin")
	for _, command := range []string{
		"-c pack.indexVersion=1 repack -adq",
		"commit-graph write --reachable",
		"repack -dq --cruft",
		"repack -adq --write-midx --write-bitmap-index",
		"pack-refs --all",
		"replace " + second + " " + first,
	} {
		r.Git(strings.Fields(command)...)
		for _, ref := range []string{"HEAD", "alias", second, second[:7]} {
			wantFiles(t, newSource(t, Options{Repo: r.Dir, Ref: ref}), files{"a": "1", "d/b": "2"})
		}
		for _, ref := range []string{"v1", "nested", "HEAD~"} {
			wantFiles(t, newSource(t, Options{Repo: r.Dir, Ref: ref}), files{"a": "1"})
		}
	}
}

// A relative path in a Git directory starts where that really is.
func TestRelativePathsBehindLinks(t *testing.T) {
	t.Parallel()
	r, dir := gittest.Init(t), gittest.Folder(t)
	r.Commit(files{"a": "1"})
	dir.Git("clone", "-q", "--bare", r.Dir, "store/pool")
	dir.Git("clone", "-q", "--bare", "--shared", "store/pool", "store/borrower")
	dir.Write(files{"store/borrower/objects/info/alternates": "../../pool/objects\n", "linked/a": ""})
	dir.Symlink("../store/borrower", "linked/.git")
	wantEqual(t, dir.Git("-C", "linked", "show", "HEAD:a"), "1")
	wantFiles(t, newSource(t, Options{Repo: dir.Path("linked")}), files{"a": "1"})

	dir.Git("-C", "store/pool", "worktree", "add", "-q", "--detach", dir.Path("tree"))
	dir.Remove("tree/.git")
	dir.Symlink("../store/pool/worktrees/tree", "tree/.git")
	wantEqual(t, dir.Git("-C", "tree", "show", "HEAD:a"), "1")
	wantFiles(t, newSource(t, Options{Repo: dir.Path("tree")}), files{"a": "1"})
}

func TestOddCommitsAndTags(t *testing.T) {
	t.Parallel()
	r := oneFileRepo(t)
	tree := "tree " + r.Git("rev-parse", "HEAD:") + "\n"
	store := func(kind, content string) string {
		return r.Run(content, "git", "hash-object", "-w", "-t", kind, "--literally", "--stdin")
	}
	const who = " A <a@b> 0 +0000\n"
	for _, rest := range []string{
		"author" + who + "committer" + who,
		"author <> 0 +0000\ncommitter nobody\n\nx",
		"author \xe9 <a@b> -1 +99999\ncommitter A <a@b> 99999999999999999999 -0000\nencoding latin1\n\n\xe9",
		"author" + who + "author" + who + "committer" + who + "extra one\n two\n\ntree 0\n",
		"committer" + who + "\nno author",
	} {
		commit := store("commit", tree+rest)
		tag := store("tag", "object "+commit+"\ntype commit\ntag old\n\nno tagger\n")
		for _, ref := range []string{commit, tag} {
			wantEqual(t, r.Git("cat-file", "blob", ref+":a"), "1")
			wantFiles(t, newSource(t, Options{Repo: r.Dir, Ref: ref}), files{"a": "1"})
		}
	}
}

func TestOddNames(t *testing.T) {
	t.Parallel()
	r := gittest.Init(t)
	want := files{"\xe9/\xff.json": "1", "a\nb": "2", `c\d`: "3", " ": "4"}
	if os.WriteFile(r.Path("\xff\n"), nil, 0o600) != nil {
		t.Skip("this test needs a file system that takes any name")
	}
	want["\xff\n"] = ""
	r.Commit(want)
	wantFiles(t, newSource(t, Options{Repo: r.Dir}), want)
	wantFiles(t, newSource(t, Options{Repo: r.Dir, Worktree: true}), want)
	for _, branch := range []string{"\xe9", "a@b", "a/@", "a/-b", "a./b", "a{b}", "dead"} {
		r.Git("branch", branch)
		wantFiles(t, newSource(t, Options{Repo: r.Dir, Ref: branch}), want)
	}
}

func TestWorktreeDuringAMerge(t *testing.T) {
	t.Parallel()
	for _, version := range []string{"2", "4"} {
		r := gittest.Init(t)
		r.Git("config", "index.version", version)
		r.Git("config", "index.threads", "2")
		r.Git("config", "core.untrackedCache", "true")
		r.Commit(files{"d/both": "base", "d/settled": "base"})
		r.Git("checkout", "-qb", "side")
		r.Commit(files{"d/both": "side", "d/settled": "side"})
		r.Git("checkout", "-q", "main")
		r.Commit(files{"d/both": "main", "d/settled": "main"})
		r.Run("", "sh", "-c", "! git merge side")
		want := files{"d/both": "torn", "d/settled": "settled", "d/intended": "new"}
		r.Write(want)
		r.Git("add", "d/settled")
		r.Git("add", "--intent-to-add", "d/intended")
		r.Write(files{".git/info/exclude": "*", "d/ignored": ""})
		r.Git("status")
		wantFiles(t, newSource(t, Options{Repo: r.Dir, Worktree: true}), want)
	}
}
