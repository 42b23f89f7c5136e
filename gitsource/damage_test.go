package gitsource

import (
	"encoding/hex"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"strings"
	"testing"

	"github.com/reconcile/reconcile/gitsource/internal/gittest"
)

// No damage may read as fewer files, as an older commit, or as a ref that is not there.
func TestDamageIsAnError(t *testing.T) {
	t.Parallel()
	const pack, index = ".git/objects/pack/*.pack", ".git/objects/pack/*.idx"
	cut := func(r *gittest.Repo, name string, n int) {
		data := r.Read(name)
		r.Write(files{name: data[:len(data)-n]})
	}
	intact := gittest.Init(t)
	intact.Commit(files{"p/a/1": "1"})
	intact.Git("repack", "-adq")
	intact.Git("pack-refs", "--all")
	intact.Commit(files{"p/b/2": "2", "p/c/3": "3"})
	for name, tt := range map[string]struct {
		damage func(*gittest.Repo)
		want   string
	}{
		"missing subtree": {func(r *gittest.Repo) { r.Remove(r.LoosePath("HEAD:p/b")) }, `"./b/"`},
		"missing folder":  {func(r *gittest.Repo) { r.Remove(r.LoosePath("HEAD:p")) }, "git fsck"},
		"missing root":    {func(r *gittest.Repo) { r.Remove(r.LoosePath("HEAD:")) }, "missing"},
		"missing blob":    {func(r *gittest.Repo) { r.Remove(r.LoosePath("HEAD:p/b/2")) }, `"b/2"`},
		"missing commit":  {func(r *gittest.Repo) { r.Remove(r.LoosePath("HEAD")) }, "missing"},
		"empty object":    {func(r *gittest.Repo) { r.Write(files{r.LoosePath("HEAD:p/b"): ""}) }, "EOF"},
		"cut blob":        {func(r *gittest.Repo) { cut(r, r.LoosePath("HEAD:p/b/2"), 2) }, "git fsck"},
		"swapped tree": {func(r *gittest.Repo) {
			r.Write(files{r.LoosePath("HEAD:p"): r.Read(r.LoosePath("HEAD:p/b"))})
		}, "does not match"},
		"swapped blob": {func(r *gittest.Repo) {
			r.Write(files{r.LoosePath("HEAD:p/b/2"): r.Read(r.LoosePath("HEAD:p/c/3"))})
		}, "does not match"},
		"emptied blob": {func(r *gittest.Repo) {
			r.Write(files{r.LoosePath("HEAD:p/b/2"): r.Read(r.LoosePath(r.Git("hash-object", "-w", "--stdin")))})
		}, "does not match"},
		"cut pack":        {func(r *gittest.Repo) { cut(r, r.Glob(pack)[0], 9) }, "does not match its index"},
		"cut index":       {func(r *gittest.Repo) { cut(r, r.Glob(index)[0], 50) }, "index is corrupt"},
		"missing index":   {func(r *gittest.Repo) { r.Remove(index) }, ".idx"},
		"empty ref":       {func(r *gittest.Repo) { r.Write(files{".git/refs/heads/main": ""}) }, "is corrupt"},
		"cut packed-refs": {func(r *gittest.Repo) { r.Git("pack-refs", "--all"); cut(r, ".git/packed-refs", 2) }, "is corrupt"},
		"ref loop":        {func(r *gittest.Repo) { r.Write(files{".git/refs/heads/main": "ref: refs/heads/main"}) }, "loop"},
		"ref leading out": {func(r *gittest.Repo) { r.Write(files{".git/HEAD": "ref: refs/../../x"}) }, "is corrupt"},
		"no HEAD":         {func(r *gittest.Repo) { r.Remove(".git/HEAD") }, "is broken"},
		"no objects":      {func(r *gittest.Repo) { r.Remove(".git/objects") }, "is broken"},
		"empty .git":      {func(r *gittest.Repo) { r.Remove(".git/*") }, "is broken"},
		"junk .git":       {func(r *gittest.Repo) { r.Remove(".git"); r.Write(files{".git": "junk"}) }, "is broken"},
		"stale .git":      {func(r *gittest.Repo) { r.Remove(".git"); r.Write(files{".git": "gitdir: gone"}) }, "is broken"},
		"lost alternate": {func(r *gittest.Repo) {
			r.Remove(".git/objects/pack")
			r.Write(files{".git/objects/info/alternates": "../elsewhere\n"})
		}, "elsewhere"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := intact.Copy(t)
			tt.damage(r)
			err := failure(t, Options{Repo: r.Dir, Path: "p"})
			wantError(t, err, tt.want)
			wantEqual(t, errors.Is(err, ErrRefNotFound), false)
		})
	}
}

// Whichever bit of a file is flipped, the result is an error or the right files.
// From -effort 3 on, every byte is tried.
func TestFlippedBits(t *testing.T) {
	t.Parallel()
	r := gittest.Init(t)
	text := strings.Repeat("a line that both files have\n", 9)
	want := files{"in/a": "1", "out/b": "2", "out/c": "3", "d": text + "4", "e": text + "5", "empty": ""}
	r.Commit(want)
	r.Git("sparse-checkout", "set", "--cone", "--sparse-index", "in")
	r.Git("repack", "-adq")
	for pattern, worktree := range map[string]bool{".git/objects/pack/*.pack": false, ".git/objects/pack/*.idx": false, ".git/index": true} {
		src, name := newSource(t, Options{Repo: r.Dir, Worktree: worktree}), r.Glob(pattern)[0]
		intact := r.Read(name)
		const usualStep = 5
		for i := 0; i < len(intact); i += max(1, usualStep/int(gittest.Rounds(1))) {
			damaged := []byte(intact)
			damaged[i] ^= 1 << (i % 8)
			r.Write(files{name: string(damaged)})
			if got, err := readSource(t, src); err == nil && !maps.Equal(got, want) {
				t.Errorf("with byte %d of %s damaged, read %q", i, pattern, got)
			}
		}
		r.Write(files{name: intact})
		wantFiles(t, src, want)
	}
}

func TestCommitInADamagedPackIsNotUnknown(t *testing.T) {
	t.Parallel()
	r := gittest.Init(t)
	id := r.Commit(files{"a": "1"})
	r.Git("repack", "-adq")
	r.Write(files{r.Glob(".git/objects/pack/*.idx")[0]: ""})
	err := failure(t, Options{Repo: r.Dir, Ref: id})
	wantError(t, err, "index is corrupt")
	wantEqual(t, errors.Is(err, ErrRefNotFound), false)
}

func TestWalkReadsNoBlobsAndVisitsAllOrNothing(t *testing.T) {
	t.Parallel()
	r := gittest.Init(t)
	r.Commit(files{"a/1": "1", "b/2": "2"})
	src := newSource(t, Options{Repo: r.Dir})
	visited := 0
	count := func(string, fs.FileMode) { visited++ }

	r.Remove(r.LoosePath("HEAD:a/1"))
	check(t, takeSnapshot(t, src).Walk(t.Context(), count))
	r.Remove(r.LoosePath("HEAD:b"))
	wantError(t, takeSnapshot(t, src).Walk(t.Context(), count), "missing")
	wantEqual(t, visited, 2)
}

func TestLostRepositoryIsNotAFolder(t *testing.T) {
	t.Parallel()
	for _, outer := range []*gittest.Repo{gittest.Folder(t), gittest.Init(t)} {
		outer.Git("init", "-q", "inner")
		src := newSource(t, Options{Repo: outer.Path("inner")})
		outer.Remove("inner/.git")
		_, err := src.Snapshot(t.Context())
		wantError(t, err, "no longer in the repository")
	}
	bare := gittest.Init(t, "--bare")
	bare.Remove("HEAD")
	wantError(t, failure(t, Options{Repo: bare.Dir}), "is broken")
}

// rawTree stores a tree that Git would not make. Each entry is "MODE NAME".
func rawTree(r *gittest.Repo, id string, entries ...string) string {
	raw, err := hex.DecodeString(id)
	check(r.T, err)
	content := strings.Join(append(entries, ""), "\x00"+string(raw))
	return r.Run(content, "git", "hash-object", "-w", "-t", "tree", "--literally", "--stdin")
}

func TestMalformedTrees(t *testing.T) {
	t.Parallel()
	r := oneFileRepo(t)
	blob, tree := r.Git("rev-parse", "HEAD:a"), r.Git("rev-parse", "HEAD:")
	at := func(tree string) Options { return Options{Repo: r.Dir, Ref: r.Git("commit-tree", "-m", "x", tree)} }

	for _, name := range []string{"", ".", "..", "a/b", "/a"} {
		wantError(t, failure(t, at(rawTree(r, blob, "100644 "+name))), fmt.Sprintf("named %q", name))
	}
	wantError(t, failure(t, at(rawTree(r, blob, "100644 a", "100644 a"))), "two entries")
	wantError(t, failure(t, at(rawTree(r, tree, "120000 a", "100644 a.b", "40000 a"))), "two entries")
	wantFiles(t, newSource(t, at("4b825dc642cb6eb9a060e54bf8d69288fbee4904")), files{}) // The empty tree need not be stored.
	wantError(t, failure(t, at(rawTree(r, blob, "777 a"))), "malformed")
	wantError(t, failure(t, at(rawTree(r, blob, "40000 a"))), "it is a blob")
	wantError(t, failure(t, at(rawTree(r, tree, "100644 a"))), "it is a tree")
	wantFiles(t, newSource(t, at(rawTree(r, tree, "40000 z", "40000 .Git", "040000 b"))), files{"b/a": "1", "z/a": "1"})
}

func TestTreeBombs(t *testing.T) {
	t.Parallel()
	r := gittest.Init(t)
	bomb := func(nameLength int) Options {
		var entries []string
		for i := range 100 {
			entries = append(entries, fmt.Sprintf("40000 %0*d", nameLength, i))
		}
		tree := r.Git("mktree")
		for range 6 {
			tree = rawTree(r, tree, entries...)
		}
		return Options{Repo: r.Dir, Ref: r.Git("commit-tree", "-m", "x", tree)}
	}
	wantError(t, failure(t, bomb(2)), "entries")
	wantError(t, failure(t, bomb(2000)), "paths add up")

	r.Run("commit refs/heads/main\ncommitter A <a@b> 0 +0000\ndata 0\nM 644 inline "+strings.Repeat("d/", 600)+"f\ndata 0\n",
		"git", "fast-import", "--quiet")
	wantError(t, failure(t, Options{Repo: r.Dir}), "nested")
}
