// Package objects reads what Git stores: blobs, trees, commits and tags, from loose
// files, packs and alternates. It also compares histories, and knows how refs are named.
//
// [DB] stands in for go-git's storage, which is not safe for concurrent use,
// decodes every pack index in full before the first read, misses packs that
// appear later or are not named "pack-*", and builds a deltified object in
// memory whatever its size. BenchmarkRead in gitsource compares the two.
package objects

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/go-git/go-git/v5/plumbing"

	"github.com/reconcile/reconcile/gitsource/internal/disk"
)

const (
	maxAlternateDepth = 5 // as in Git
	maxAlternates     = 1000
)

// ErrMissing reports an object that is in no pack and is not loose.
var ErrMissing = errors.New("object is missing")

// A DB is an open object database. It is safe for concurrent use.
//
// Packs stay open until Close, so a repack does not take objects away.
type DB struct {
	dirs  []string // the objects folder, then its alternates
	cache *cache

	mu     sync.RWMutex
	packs  []*pack // only appended to
	broken error   // why the last scan passed over a pack
	closed bool
}

// Open opens the database in dir, which is a repository's "objects" folder.
func Open(dir string) (*DB, error) {
	db := &DB{cache: newCache(cacheBytes)}
	if err := db.addDir(dir, 0); err != nil {
		return nil, err
	}
	db.scan()
	return db, nil
}

func (db *DB) addDir(dir string, depth int) error {
	// A relative alternate starts where dir really is. If dir is lost, scan says so.
	if resolved, err := filepath.EvalSymlinks(dir); err == nil {
		dir = resolved
	}
	if slices.Contains(db.dirs, dir) || depth > maxAlternateDepth {
		return nil
	}
	if len(db.dirs) > maxAlternates {
		return fmt.Errorf("it has more than %d alternates: run git repack -a, and delete objects/info/alternates", maxAlternates)
	}
	db.dirs = append(db.dirs, dir)
	data, err := disk.ReadFile(filepath.Join(dir, "info", "alternates"), disk.MaxFile)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	for line := range strings.Lines(string(data)) {
		line = strings.TrimRight(line, "\r\n")
		if line == "" || line[0] == '#' {
			continue
		}
		if unquoted, err := strconv.Unquote(line); err == nil {
			line = unquoted
		}
		if !filepath.IsAbs(line) {
			line = filepath.Join(dir, line)
		}
		if err := db.addDir(filepath.Clean(line), depth+1); err != nil {
			return err
		}
	}
	return nil
}

// scan opens the packs that are not open yet. A pack that cannot be opened
// matters only if an object then proves missing, and is reported then.
func (db *DB) scan() {
	db.mu.Lock()
	defer db.mu.Unlock()
	if db.closed {
		return
	}
	open := make(map[string]bool, len(db.packs))
	for _, p := range db.packs {
		open[p.name] = true
	}
	db.broken = nil
	for _, dir := range db.dirs {
		if _, err := os.Stat(dir); err != nil {
			db.broken = err
			continue
		}
		db.scanDir(filepath.Join(dir, "pack"), open)
	}
}

func (db *DB) scanDir(dir string, open map[string]bool) {
	entries, err := os.ReadDir(dir)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		db.broken = err
	}
	for _, e := range entries {
		name, ok := strings.CutSuffix(filepath.Join(dir, e.Name()), ".pack")
		if !ok || open[name] {
			continue
		}
		if p, err := openPack(name, db.cache); err != nil {
			db.broken = err
		} else {
			db.packs = append(db.packs, p)
		}
	}
}

func (db *DB) state() (packs []*pack, broken error) {
	db.mu.RLock()
	defer db.mu.RUnlock()
	return db.packs, db.broken
}

// Close releases the packs.
func (db *DB) Close() error {
	db.mu.Lock()
	defer db.mu.Unlock()
	var errs []error
	for _, p := range db.packs {
		errs = append(errs, p.close())
	}
	db.packs, db.closed, db.broken = nil, true, fs.ErrClosed
	db.cache.clear()
	return errors.Join(errs...)
}

// search returns what inPack or loose makes of an object, by where it is kept.
func search[T any](db *DB, id plumbing.Hash, inPack func(*pack, int64) (T, error), loose func(string, plumbing.Hash) (T, error)) (T, error) {
	found, err := searchOnce(db, id, inPack, loose)
	if errors.Is(err, ErrMissing) {
		db.scan() // A repack may have just moved it into a new pack.
		return searchOnce(db, id, inPack, loose)
	}
	return found, err
}

func searchOnce[T any](db *DB, id plumbing.Hash, inPack func(*pack, int64) (T, error), loose func(string, plumbing.Hash) (T, error)) (none T, err error) {
	packs, broken := db.state()
	for _, p := range packs {
		offset, ok, err := p.index.find(id)
		if err != nil {
			return none, err
		}
		if ok {
			return inPack(p, offset)
		}
	}
	for _, dir := range db.dirs {
		found, err := loose(dir, id)
		if !errors.Is(err, fs.ErrNotExist) {
			return found, err
		}
	}
	return none, missing(broken)
}

// missing is ErrMissing, with why a pack was passed over if one was.
func missing(broken error) error {
	if broken != nil {
		return fmt.Errorf("%w (%s)", ErrMissing, broken.Error())
	}
	return ErrMissing
}

// Has reports whether the object is present, without reading it.
func (db *DB) Has(id plumbing.Hash) bool {
	packs, _ := db.state()
	for _, p := range packs {
		if _, ok, _ := p.index.find(id); ok {
			return true
		}
	}
	return slices.ContainsFunc(db.dirs, func(dir string) bool {
		_, err := os.Stat(loosePath(dir, id))
		return err == nil
	})
}

// withPrefix returns the IDs that begin with prefix: 2 to 40 lower-case hex
// digits. Finding none is an error if a pack had to be passed over.
func (db *DB) withPrefix(prefix string) ([]plumbing.Hash, error) {
	var ids []plumbing.Hash
	for _, dir := range db.dirs {
		found, err := looseWithPrefix(dir, prefix)
		if err != nil {
			return nil, err
		}
		ids = append(ids, found...)
	}
	db.scan() // Git packs an object before deleting its file, so this order misses nothing.
	packs, broken := db.state()
	for _, p := range packs {
		found, err := p.index.withPrefix(prefix)
		if err != nil {
			return nil, err
		}
		ids = append(ids, found...)
	}
	if len(ids) == 0 && broken != nil {
		return nil, missing(broken)
	}
	plumbing.HashesSort(ids)
	return slices.Compact(ids), nil
}
