package state

import (
	"bytes"
	"errors"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"sync"
	"sync/atomic"
)

// A Tx is one pass's changes to a store. Nothing reaches the directory before
// [Tx.Sync] or [Tx.Commit]. Only [Tx.Prepare] may be called concurrently.
//
// Files are published before the records that speak of them. After a kill
// between the two, a file is newer than its record, and shows as drift.
type Tx struct {
	store *Store
	state State
	// unsynced are the records that the journal lacks.
	unsynced map[string]*Record
	// journalSize is the length of the journal's sound part, or -1 if there is none.
	journalSize int
	torn        bool
	dirty       bool
	moves       []move
	published   []string // keys

	temps     atomic.Int64
	mu        sync.Mutex
	unflushed []string
}

// A move puts a prepared file or folder in installed/, or with no temp takes one out.
type move struct{ temp, name, key string }

// Begin starts to change the directory from v, which is the latest view of s.
func (s *Store) Begin(v *View) (*Tx, error) {
	tx := &Tx{store: s, state: v.State, unsynced: map[string]*Record{}, journalSize: -1, torn: v.TornJournal()}
	tx.state.Packages = maps.Clone(v.Packages)
	if tx.dirty = v.Interrupted || v.Fingerprint == ""; v.Interrupted {
		tx.journalSize = v.soundSize
	}
	if err := s.disk.remove(s.Dir.path(tempDir)); err != nil {
		return nil, err
	}
	if !s.Dir.has(stateFile) {
		// The file precedes all else, so that its absence can never be taken for a fresh start.
		data, err := s.encoder.encode(&tx.state)
		if err == nil {
			err = s.writeFile(stateFile, data)
		}
		if err != nil {
			return nil, err
		}
	}
	return tx, errors.Join(s.disk.mkdir(s.Dir.path(tempDir)), s.disk.mkdir(s.Dir.path(installedDir)))
}

// Get returns the record of a package as the Tx has it, or nil.
func (tx *Tx) Get(key string) *Record { return tx.state.Packages[key] }

// Set replaces the record of a package, or with nil drops it.
func (tx *Tx) Set(key string, r *Record) {
	if r != nil {
		if r.State = Installed; r.Pending != nil {
			r.State = Versioned
		}
	}
	tx.state.apply(change{Set: map[string]*Record{key: r}})
	tx.unsynced[key], tx.dirty = r, true
}

// NextRevision gives out a revision number.
func (tx *Tx) NextRevision() uint64 {
	tx.state.Revision++
	return tx.state.Revision
}

func (tx *Tx) newTemp() string {
	return tx.store.Dir.path(tempDir, strconv.FormatInt(tx.temps.Add(1), 10))
}

// Prepared is content that is on disk, and not yet in installed/.
type Prepared struct {
	temp  string
	entry Entry
}

// Prepare writes content out of sight. inputs is kept in its [Entry].
func (tx *Tx) Prepare(c Content, inputs string) (Prepared, error) {
	temp := tx.newTemp()
	sum, written, err := tx.store.disk.writeContent(temp, c)
	tx.mu.Lock()
	defer tx.mu.Unlock()
	tx.unflushed = append(tx.unflushed, written...)
	return Prepared{temp, Entry{Inputs: inputs, Sum: sum, Folder: c.Files != nil}}, err
}

// Install makes prepared content the entry of a package, and returns what its
// record must say of it.
func (tx *Tx) Install(key string, p Prepared) Entry {
	tx.moves = append(tx.moves, move{p.temp, p.entry.Name(key), key})
	return p.entry
}

// Delete takes a name out of installed/, unless by then a record owns it.
func (tx *Tx) Delete(name string) { tx.moves = append(tx.moves, move{name: name}) }

// Stage writes content for a loader to read, and returns its absolute path. It
// stays until a commit is applied in full, or an entry of that name is installed.
func (tx *Tx) Stage(name string, c Content) (string, error) {
	d, temp := tx.store.disk, tx.newTemp()
	if err := errors.Join(checkName(name), d.mkdir(tx.store.Dir.path(stagedDir))); err != nil {
		return "", err
	}
	_, written, err := d.writeContent(temp, c)
	if err != nil {
		return "", err
	}
	if err := d.syncAll(written); err != nil {
		return "", err
	}
	if err := d.replace(temp, tx.store.Dir.path(stagedDir, name)); err != nil {
		return "", err
	}
	return filepath.Abs(tx.store.Dir.path(stagedDir, name))
}

// Staged returns the absolute path of content that an earlier pass staged, or "".
func (tx *Tx) Staged(name string) string {
	path, err := filepath.Abs(tx.store.Dir.path(stagedDir, name))
	if err != nil || checkName(name) != nil || !tx.store.Dir.has(filepath.Join(stagedDir, name)) {
		return ""
	}
	return path
}

// publish carries out the moves, durably.
func (tx *Tx) publish() error {
	if len(tx.moves) == 0 {
		return nil
	}
	d, dir := tx.store.disk, tx.store.Dir
	if err := d.syncAll(tx.unflushed); err != nil {
		return err
	}
	staging := dir.has(stagedDir)
	for _, m := range tx.moves {
		if err := tx.move(m); err != nil {
			return err
		}
		if staging && m.temp != "" {
			_ = d.remove(dir.path(stagedDir, m.name)) // only to save space
		}
	}
	tx.moves, tx.unflushed = nil, nil
	return d.sync(dir.path(installedDir))
}

func (tx *Tx) move(m move) error {
	d, dir := tx.store.disk, tx.store.Dir
	path := dir.path(installedDir, m.name)
	switch {
	case m.temp != "":
		tx.published = append(tx.published, m.key)
		if err := checkName(m.name); err != nil {
			return err
		}
		return d.replace(m.temp, path)
	case filepath.Dir(path) != dir.path(installedDir), tx.state.owns(m.name), !dir.has(filepath.Join(installedDir, m.name)):
		return nil
	}
	// A rename takes a whole folder away at once.
	return d.replace(path, tx.newTemp())
}

// Sync makes all changes so far durable, through the journal.
func (tx *Tx) Sync() error {
	if err := tx.publish(); err != nil {
		return err
	}
	return tx.appendJournal()
}

func (tx *Tx) appendJournal() error {
	if len(tx.unsynced) == 0 {
		return nil
	}
	line, err := encodeChange(change{tx.state.Serial, tx.state.Revision, tx.unsynced})
	if err != nil {
		return err
	}
	d, path := tx.store.disk, tx.store.Dir.path(journalFile)
	if tx.torn && tx.store.Dir.has(journalFile) {
		if err := d.do("truncate", path, func() error { return os.Truncate(path, int64(max(tx.journalSize, 0))) }); err != nil {
			return err
		}
	}
	tx.torn = true // until the line is known to be whole
	if err := d.write(path, os.O_APPEND, bytesOf(line)); err != nil {
		return err
	}
	durable := []string{path}
	if tx.journalSize < 0 {
		durable = append(durable, string(tx.store.Dir))
	}
	if err := d.syncAll(durable); err != nil {
		return err
	}
	tx.torn, tx.journalSize = false, max(tx.journalSize, 0)+len(line)
	clear(tx.unsynced)
	return nil
}

// Commit ends the Tx with a commit applied in full.
func (tx *Tx) Commit(commit string) error {
	if err := tx.publish(); err != nil {
		return err
	}
	tx.dirty, tx.state.Commit = tx.dirty || commit != tx.state.Commit, commit
	if err := tx.fold(); err != nil {
		return err
	}
	tx.store.stamp(tx.published)
	return tx.store.disk.remove(tx.store.Dir.path(workDir))
}

// Halt ends the Tx part of the way. Its records are kept, so that a finished
// step stays finished; files that are not yet published are dropped, and show
// as drift.
func (tx *Tx) Halt() error {
	// Of the two ways to keep the records, a full disk may allow only the smaller.
	journalErr := tx.appendJournal()
	if err := tx.fold(); err != nil && journalErr != nil {
		return err
	}
	return tx.Discard()
}

// Discard ends the Tx, and drops what was not synced.
func (tx *Tx) Discard() error { return tx.store.disk.remove(tx.store.Dir.path(tempDir)) }

// fold writes the state file and its backup, and then drops the journal.
func (tx *Tx) fold() error {
	s := tx.store
	if !tx.dirty {
		return s.mendBackup()
	}
	next := tx.state
	next.Serial++
	data, err := s.encoder.encode(&next)
	if err != nil {
		return err
	}
	for _, name := range []string{stateFile, backupFile} {
		if err := s.writeFile(name, data); err != nil {
			return err
		}
	}
	// Any later journal line must build on the new file.
	tx.state, tx.dirty = next, false
	clear(tx.unsynced)
	if err := s.disk.remove(s.Dir.path(journalFile)); err != nil {
		return err
	}
	s.view = &View{State: next, Dir: s.Dir, Fingerprint: fingerprint(data, nil)}
	return nil
}

// mendBackup makes up for a pass that wrote the state file and got no further.
func (s *Store) mendBackup() error {
	data, err := s.Dir.read(stateFile)
	if backup, _ := s.Dir.read(backupFile); err != nil || data == nil || bytes.Equal(backup, data) {
		return err
	}
	return s.writeFile(backupFile, data)
}

// stamp verifies entries that were just written, so that the next pass need not.
func (s *Store) stamp(keys []string) {
	if s.stamps == nil || s.view == nil || len(keys) == 0 {
		return
	}
	keys = slices.DeleteFunc(keys, func(key string) bool { return s.view.Packages[key] == nil })
	for _, c := range s.view.checkEntries(keys, nil) {
		if c.intact && c.settled {
			s.stamps[c.stamp] = true
		}
	}
	s.saveStamps()
}
