package objects

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"runtime"
	"strings"
	"sync"
	"testing"

	"github.com/go-git/go-git/v5/plumbing"

	"github.com/reconcile/reconcile/gitsource/internal/gittest"
)

func open(tb testing.TB, r *gittest.Repo) *DB {
	tb.Helper()
	db, err := Open(r.Path(".git/objects"))
	gittest.Check(tb, err)
	tb.Cleanup(func() { gittest.Check(tb, db.Close()) })
	return db
}

// history returns a repository in which one file is edited many times, and its objects.
func history(tb testing.TB, commits int) (*gittest.Repo, []plumbing.Hash) {
	random := rand.New(rand.NewPCG(1, 2))
	lines := make([]string, 60)
	var s strings.Builder
	for range commits {
		lines[random.IntN(len(lines))] = fmt.Sprintf("%x %x", random.Uint64(), random.Uint64())
		content := strings.Join(lines, "\n")
		fmt.Fprintf(&s, "commit refs/heads/main\ncommitter A <a@b> 0 +0000\ndata 0\nM 644 inline f\ndata %d\n%s\n", len(content), content)
	}
	r := gittest.Fixture(tb, fmt.Sprint("history of ", commits), func() *gittest.Repo {
		r := gittest.Init(tb)
		r.Run(s.String()+"M 644 inline empty\ndata 0\n", "git", "-c", "fastimport.unpackLimit=0", "fast-import", "--quiet")
		return r
	})
	var ids []plumbing.Hash
	for id := range strings.FieldsSeq(r.Git("cat-file", "--batch-all-objects", "--batch-check=%(objectname)")) {
		ids = append(ids, plumbing.NewHash(id))
	}
	return r, ids
}

// Read checks each object against its ID, so no error means the right content.
func TestEveryObjectOfEveryKindOfPack(t *testing.T) {
	t.Parallel()
	for name, repack := range map[string]func(*gittest.Repo){
		"long chains":     func(*gittest.Repo) {},
		"offset deltas":   func(r *gittest.Repo) { r.Git("repack", "-adfq") },
		"ref deltas":      func(r *gittest.Repo) { r.Git("-c", "repack.useDeltaBaseOffset=false", "repack", "-adfq") },
		"uncompressed":    func(r *gittest.Repo) { r.Git("-c", "pack.compression=0", "repack", "-adFq") },
		"version 1 index": func(r *gittest.Repo) { r.Git("-c", "pack.indexVersion=1", "repack", "-adfq") },
		"64-bit offsets": func(r *gittest.Repo) {
			r.Remove(".git/objects/pack/*.idx")
			r.Git("index-pack", "--index-version=2,100", r.Glob(".git/objects/pack/*.pack")[0])
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r, ids := history(t, 90) // enough for two pages of the index
			repack(r)
			for _, limit := range []int{0, 20_000, cacheBytes} {
				db := open(t, r)
				db.cache.limit = limit
				if limit == 0 {
					db.packs[0].index.pages = db.packs[0].index.pages[:1]
				}
				readConcurrently(t, db, ids)
				if db.cache.used > limit {
					t.Errorf("the cache holds %d bytes, over its limit of %d", db.cache.used, limit)
				}
			}
		})
	}
}

func readConcurrently(t *testing.T, db *DB, ids []plumbing.Hash) {
	var wg sync.WaitGroup
	for range 3 {
		wg.Go(func() {
			for _, id := range ids {
				if _, _, err := db.Read(id); err != nil {
					t.Errorf("%s: %v", id, err)
					return
				}
			}
		})
	}
	wg.Wait()
}

func allocatedBy(f func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	f()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}

func TestLargeBlobsStream(t *testing.T) {
	r := gittest.Init(t)
	content := bytes.Repeat([]byte("0123456789abcdef"), maxInMemory/16+1000)
	var ids []plumbing.Hash
	for i := range 2 {
		copy(content[i*1_000_000:], "an edit")
		r.Commit(gittest.Files{"big": string(content)})
		ids = append(ids, plumbing.NewHash(r.Git("rev-parse", "HEAD:big")))
	}
	tmp := t.TempDir()
	t.Setenv("TMPDIR", tmp)
	for _, packed := range []bool{false, true} {
		if packed {
			r.Git("repack", "-adq")
			if !strings.Contains(r.Git("verify-pack", "-s", r.Glob(".git/objects/pack/*.idx")[0]), "chain length") {
				t.Fatal("Git made no delta")
			}
		}
		db := open(t, r)
		for _, id := range ids {
			if n := allocatedBy(func() { wantContent(t, db, id) }); n > maxInMemory/8 {
				t.Errorf("packed=%v: reading %d bytes allocated %d", packed, len(content), n)
			}
		}
	}
	if left, err := os.ReadDir(tmp); err != nil || len(left) > 0 {
		t.Errorf("temporary files: %v, %v", left, err)
	}
}

func wantContent(t *testing.T, db *DB, id plumbing.Hash) {
	t.Helper()
	obj, err := db.Object(id)
	gittest.Check(t, err)
	defer obj.Close()
	h := NewHasher(obj.Type, obj.Size)
	_, err = io.Copy(h, obj)
	gittest.Check(t, err)
	if got := plumbing.Hash(h.Sum(nil)); got != id {
		t.Errorf("read %s, want %s", got, id)
	}
}

// With no budget, deltas are left uninflated, as those too large for memory are.
func TestStreamingOfLongChains(t *testing.T) {
	t.Parallel()
	r, ids := history(t, 30)
	p := open(t, r).packs[0]
	for _, id := range ids {
		offset, _, err := p.index.find(id)
		gittest.Check(t, err)
		var c chain
		for len(c) == 0 || c[len(c)-1].typ.IsDelta() {
			l, err := p.link(offset, 0, false)
			gittest.Check(t, err)
			c, offset = append(c, l), l.base
		}
		s, err := p.stream(c)
		gittest.Check(t, err)
		h := NewHasher(c[len(c)-1].typ, c[0].result)
		_, err = io.Copy(h, s)
		gittest.Check(t, errors.Join(err, s.Close()))
		if got := plumbing.Hash(h.Sum(nil)); got != id {
			t.Errorf("read %s, want %s", got, id)
		}
	}
}
