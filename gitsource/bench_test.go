package gitsource

import (
	"flag"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/go-git/go-billy/v5/osfs"
	"github.com/go-git/go-git/v5/plumbing"
	"github.com/go-git/go-git/v5/plumbing/cache"
	"github.com/go-git/go-git/v5/storage/filesystem"

	"github.com/reconcile/reconcile/gitsource/internal/gittest"
)

var (
	benchFiles  = flag.Int("files", 12_500, "number of files in the benchmarks' repository")
	benchWindow = flag.Int("window", 10, "as for git repack; with 0 no file is stored as a delta")
)

const benchWorkers = 2

// benchRepo returns a packed repository of similar JSON files of about 13 KB.
func benchRepo(b *testing.B) *gittest.Repo {
	random := rand.New(rand.NewPCG(1, 2))
	r := gittest.Init(b, "--bare")
	for first := 0; first < *benchFiles; first += 5000 {
		var s strings.Builder
		s.WriteString("commit refs/heads/main\ncommitter A <a@b> 0 +0000\ndata 0\n")
		if first > 0 {
			s.WriteString("from refs/heads/main^0\n")
		}
		for i := first; i < min(first+5000, *benchFiles); i++ {
			content := benchFile(i, random)
			fmt.Fprintf(&s, "M 644 inline packages/p%06d.json\ndata %d\n%s\n", i, len(content), content)
		}
		r.Run(s.String(), "git", "fast-import", "--quiet")
	}
	r.Git("repack", "-adfq", fmt.Sprint("--window=", *benchWindow))
	return r
}

func benchFile(i int, random *rand.Rand) string {
	var s strings.Builder
	fmt.Fprintf(&s, `{"package": {"key": "p%06d", "dependsOn": ["core", "p%06d"], "assets": [`, i, random.IntN(i+1))
	for j := range 40 {
		fmt.Fprintf(&s, `
    {
      "key": "attribute_%d", "name": "Attribute %d of package %d", "extends": "core#attribute_%d",
      "description": "A description that is the same in every package, as generated text tends to be.",
      "features": [{"key": "is_html", "value": false}, {"key": "is_searchable", "value": true}], "order": %[1]d
    },`, j, j, i, random.IntN(14))
	}
	return s.String() + "{}]}}\n"
}

// inParallel calls a reader from each worker for the numbers below n, in order.
func inParallel(b *testing.B, n int, newReader func() func(i int) error) {
	var next atomic.Int64
	var wg sync.WaitGroup
	for range benchWorkers {
		read := newReader()
		wg.Go(func() {
			for i := int(next.Add(1)) - 1; i < n; i = int(next.Add(1)) - 1 {
				if err := read(i); err != nil {
					b.Error(err)
					return
				}
			}
		})
	}
	wg.Wait()
}

// BenchmarkRead starts cold each time. Its last two parts are for comparison.
func BenchmarkRead(b *testing.B) {
	r := benchRepo(b)
	withSnapshot := func(use func(*testing.B, *Snapshot)) func(*testing.B) {
		return func(b *testing.B) {
			for b.Loop() {
				src, err := New(Options{Repo: r.Dir})
				check(b, err)
				snap, err := src.Snapshot(b.Context())
				check(b, err)
				use(b, snap)
				check(b, snap.Close())
				check(b, src.Close())
			}
		}
	}
	walk := func(b *testing.B, snap *Snapshot) (paths []string) {
		check(b, snap.Walk(b.Context(), func(path string, _ fs.FileMode) { paths = append(paths, path) }))
		return paths
	}
	b.Run("snapshot", withSnapshot(func(*testing.B, *Snapshot) {}))
	b.Run("walk", withSnapshot(func(b *testing.B, snap *Snapshot) { walk(b, snap) }))
	b.Run("blobs", withSnapshot(func(b *testing.B, snap *Snapshot) {
		paths := walk(b, snap)
		inParallel(b, len(paths), func() func(int) error {
			return func(i int) error {
				content, _, err := snap.Open(paths[i])
				return drain(content, err)
			}
		})
	}))
	b.Run("git", func(b *testing.B) {
		for b.Loop() {
			r.Run("", "sh", "-c", "git ls-tree -r --object-only HEAD | git cat-file --batch >/dev/null")
		}
	})
	ids := strings.Fields(r.Git("ls-tree", "-r", "--object-only", "HEAD"))
	b.Run("go-git", func(b *testing.B) {
		for b.Loop() {
			inParallel(b, len(ids), func() func(int) error { return goGitReader(b, r.Dir, ids) })
		}
	})
}

// goGitReader uses go-git at its best: a storage per worker, with packs kept open.
func goGitReader(b *testing.B, dir string, ids []string) func(int) error {
	storage := filesystem.NewStorageWithOptions(osfs.New(dir), cache.NewObjectLRU(32*cache.MiByte), filesystem.Options{KeepDescriptors: true})
	b.Cleanup(func() { check(b, storage.Close()) })
	return func(i int) error {
		obj, err := storage.EncodedObject(plumbing.BlobObject, plumbing.NewHash(ids[i]))
		if err != nil {
			return err
		}
		return drain(obj.Reader())
	}
}

func drain(r io.ReadCloser, err error) error {
	if err != nil {
		return err
	}
	defer r.Close()
	_, err = io.Copy(io.Discard, r)
	return err
}

// BenchmarkWatch measures from the update of a ref to the wake.
func BenchmarkWatch(b *testing.B) {
	r := gittest.Init(b)
	head := r.Commit(nil)
	wakes, err := newSource(b, Options{Repo: r.Dir}).Watch(b.Context())
	check(b, err)
	for b.Loop() {
		r.Write(files{".git/refs/heads/main.lock": head})
		check(b, os.Rename(r.Path(".git/refs/heads/main.lock"), r.Path(".git/refs/heads/main")))
		<-wakes
	}
}
