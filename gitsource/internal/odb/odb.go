// Package odb reads a Git object database: loose objects, packs and alternates.
//
// It stands in for go-git's storage, which is not safe for concurrent use,
// decodes every pack index in full before the first read, misses packs that
// appear later or are not named "pack-*", and builds a deltified object in
// memory whatever its size. BenchmarkRead in gitsource compares the two.
package odb

import (
	"bytes"
	"crypto/sha1"
	"errors"
	"fmt"
	"hash"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/go-git/go-git/v5/plumbing"
)

const (
	// maxRead bounds the commits, tags and trees that Read holds in memory.
	maxRead = 128 << 20
	// maxAlternateDepth is Git's own limit.
	maxAlternateDepth = 5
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

// An Object is an object whose content has not been inflated yet.
// It must be closed.
type Object struct {
	Type plumbing.ObjectType
	Size int64
	io.ReadCloser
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
	if slices.Contains(db.dirs, dir) || depth > maxAlternateDepth {
		return nil
	}
	db.dirs = append(db.dirs, dir)
	data, err := os.ReadFile(filepath.Join(dir, "info", "alternates"))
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

// Object opens an object. If it is not found, Object looks again for packs,
// since a repack may have just moved it into a new one.
func (db *DB) Object(id plumbing.Hash) (Object, error) {
	obj, err := db.find(id)
	if errors.Is(err, ErrMissing) {
		db.scan()
		obj, err = db.find(id)
	}
	return obj, err
}

func (db *DB) find(id plumbing.Hash) (Object, error) {
	packs, broken := db.state()
	for _, p := range packs {
		if offset, ok, err := p.index.find(id); err != nil {
			return Object{}, err
		} else if ok {
			return p.object(offset)
		}
	}
	for _, dir := range db.dirs {
		if obj, err := openLoose(dir, id); !errors.Is(err, fs.ErrNotExist) {
			return obj, err
		}
	}
	if broken != nil {
		return Object{}, fmt.Errorf("%w (%s)", ErrMissing, broken.Error())
	}
	return Object{}, ErrMissing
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

// Read returns a whole object, having checked it against its ID.
func (db *DB) Read(id plumbing.Hash) (plumbing.ObjectType, []byte, error) {
	obj, err := db.Object(id)
	if err != nil {
		return 0, nil, err
	}
	defer obj.Close()
	if obj.Size > maxRead {
		return 0, nil, fmt.Errorf("%s of %d bytes is too large", obj.Type, obj.Size)
	}
	data := make([]byte, obj.Size)
	if _, err := io.ReadFull(obj, data); err != nil {
		return 0, nil, err
	}
	h := NewHasher(obj.Type, obj.Size)
	h.Write(data)
	if !bytes.Equal(h.Sum(nil), id[:]) {
		return 0, nil, errors.New("content does not match the object's ID")
	}
	return obj.Type, data, nil
}

// NewHasher returns a hash that yields an object's ID once given its content.
func NewHasher(t plumbing.ObjectType, size int64) hash.Hash {
	h := sha1.New()
	h.Write(fmt.Appendf(nil, "%s %d\x00", t, size))
	return h
}

// WithPrefix returns the IDs that begin with prefix: 2 to 40 lower-case hex digits.
func (db *DB) WithPrefix(prefix string) ([]plumbing.Hash, error) {
	var ids []plumbing.Hash
	packs, _ := db.state()
	for _, p := range packs {
		found, err := p.index.withPrefix(prefix)
		if err != nil {
			return nil, err
		}
		ids = append(ids, found...)
	}
	for _, dir := range db.dirs {
		found, err := looseWithPrefix(dir, prefix)
		if err != nil {
			return nil, err
		}
		ids = append(ids, found...)
	}
	plumbing.HashesSort(ids)
	return slices.Compact(ids), nil
}
