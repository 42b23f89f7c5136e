package remote

import (
	"bytes"
	"context"
	"crypto/sha1"
	"encoding/json"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/go-git/go-git/v5/plumbing"
	"github.com/gofrs/flock"

	"github.com/reconcile/reconcile/gitsource/internal/disk"
)

// The cache is replaced by a single commit when it reaches either bound.
const (
	maxPacks = 32
	// maxGrowth is how far beyond twice its first size it may grow.
	maxGrowth = 4 << 20
)

// A cache is a folder of packs. It touches only names of its own, and syncs
// nothing: checksums reveal what a crash has spoiled.
type cache struct {
	dir string
	// checked has the files whose checksums were right, as they were then.
	checked map[string]fs.FileInfo
}

// cacheState describes the packs. It is deleted while they change.
type cacheState struct {
	Tip       string   `json:"tip"`       // a commit whose trees and blobs are all present
	Shallow   string   `json:"shallow"`   // the commit whose parents were left out, if any
	FirstPack int64    `json:"firstPack"` // its size
	Files     []string `json:"files"`
}

func (c *cache) objectsDir() string { return filepath.Join(c.dir, "fetched") }
func (c *cache) packDir() string    { return filepath.Join(c.objectsDir(), "pack") }
func (c *cache) statePath() string  { return filepath.Join(c.objectsDir(), "state.json") }

// lock makes the folders, and keeps other mirrors and processes out of them.
func (c *cache) lock(ctx context.Context) (unlock func(), err error) {
	if err := os.MkdirAll(c.dir, 0o700); err != nil {
		return nil, err
	}
	lock := flock.New(filepath.Join(c.dir, "fetch.lock"))
	if _, err := lock.TryLockContext(ctx, 10*time.Millisecond); err != nil {
		return nil, err
	}
	if err = os.MkdirAll(c.packDir(), 0o700); err != nil { // A file may be in the way.
		err = errors.Join(os.RemoveAll(c.objectsDir()), os.MkdirAll(c.packDir(), 0o700))
	}
	if err != nil {
		return nil, errors.Join(err, lock.Close())
	}
	return func() { _ = lock.Close() }, nil
}

// load returns the cache's state, or nil if it is empty or damaged. Unless
// recheck is set, it does not read again a file that looks as it did.
func (c *cache) load(recheck bool) *cacheState {
	checked := c.checked
	if c.checked = map[string]fs.FileInfo{}; recheck {
		checked = nil
	}
	var state cacheState
	data, err := disk.ReadFile(c.statePath(), disk.MaxFile)
	if err != nil || json.Unmarshal(data, &state) != nil || !plumbing.IsHash(state.Tip) || !slices.Equal(state.Files, c.files()) {
		return nil
	}
	for _, name := range state.Files {
		path := filepath.Join(c.packDir(), name)
		now, err := os.Stat(path)
		if err != nil || !unchanged(checked[name], now) && !checksumMatches(path, now.Size()) {
			return nil
		}
		c.checked[name] = now
	}
	return &state
}

func unchanged(before, now fs.FileInfo) bool {
	return before != nil && before.Size() == now.Size() && before.ModTime().Equal(now.ModTime())
}

// checksumMatches checks a pack or an index, both of which end in the SHA-1 of the rest.
func checksumMatches(path string, size int64) bool {
	f, err := os.Open(path)
	if err != nil {
		return false
	}
	defer f.Close()
	h := sha1.New()
	if _, err := io.CopyN(h, f, size-sha1.Size); err != nil {
		return false
	}
	sum, err := io.ReadAll(f)
	return err == nil && bytes.Equal(sum, h.Sum(nil))
}

func (c *cache) files() []string {
	entries, _ := os.ReadDir(c.packDir()) // A short list matches no state.
	names := make([]string, len(entries))
	for i, e := range entries {
		names[i] = e.Name()
	}
	return names
}

// forget makes the cache read as empty.
func (c *cache) forget() error { return os.RemoveAll(c.statePath()) }

func (c *cache) save(state cacheState) error {
	state.Files = c.files()
	data, err := json.Marshal(state)
	if err != nil {
		return err
	}
	return os.WriteFile(c.statePath(), data, 0o600)
}

// isFull reports whether the cache that load just checked should be started afresh.
func (c *cache) isFull(state *cacheState) bool {
	var size int64
	for name, info := range c.checked {
		if filepath.Ext(name) == ".pack" {
			size += info.Size()
		}
	}
	return len(state.Files) >= 2*maxPacks || size > 2*state.FirstPack+maxGrowth
}
