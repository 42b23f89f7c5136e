package state

import (
	"bytes"
	"io/fs"
	"iter"
	"maps"
	"os"
	"sync"
	"sync/atomic"
)

// A Tx is one pass's changes to a store. Nothing reaches the directory before
// [Tx.Sync] or [Tx.Commit]. Only [Tx.Prepare] and [Tx.KeepCopy] may be called
// concurrently.
//
// Files are published before the records that speak of them. After a kill
// between the two, a file is newer than its record, and shows as drift.
type Tx struct {
	store *Store
	state State
	// unsynced are the records that the journal lacks.
	unsynced map[string]*Record
	// newMemory is the memory, if the journal lacks it.
	newMemory *Memory
	// journalSize is the length of the journal's sound part, or -1 if there is none.
	journalSize int
	torn        bool
	dirty       bool
	moves       []move
	// published has the keys that were installed, with each file as written if that can be trusted.
	published map[string]fs.FileInfo

	temps     atomic.Int64
	mu        sync.Mutex
	unflushed []string
	copies    map[string]bool         // the names in loaded/
	keeping   map[string]func() error // writes each new one, once
	newCopies []string                // the paths of those that are not synced
}

// Begin starts to change the directory from v, which is the latest view of s.
func (s *Store) Begin(v *View) (*Tx, error) {
	tx := &Tx{store: s, state: v.State, unsynced: map[string]*Record{}, published: map[string]fs.FileInfo{}, keeping: map[string]func() error{}, journalSize: -1, torn: v.TornJournal()}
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
	for _, name := range []string{tempDir, installedDir, loadedDir} {
		if err := s.disk.mkdir(s.Dir.path(name)); err != nil {
			return nil, err
		}
	}
	var err error
	if tx.copies, err = s.takeCopies(v); err == nil && v.FormatVersion < FormatVersion {
		err = tx.migrate()
	}
	return tx, err
}

// Memory returns the memory as the Tx has it.
func (tx *Tx) Memory() Memory { return tx.state.Memory }

// SetMemory replaces the memory.
func (tx *Tx) SetMemory(m Memory) {
	if !bytes.Equal(encodeMemory(m), encodeMemory(tx.state.Memory)) {
		tx.state.Memory, tx.newMemory, tx.dirty = m, &m, true
	}
}

// Get returns the record of a package as the Tx has it, or nil.
func (tx *Tx) Get(key string) *Record { return tx.state.Packages[key] }

// All yields the records as the Tx has them, in no order. The caller may replace them meanwhile.
func (tx *Tx) All() iter.Seq2[string, *Record] { return maps.All(tx.state.Packages) }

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

// Sync makes all changes so far durable, through the journal.
func (tx *Tx) Sync() error {
	if err := tx.publish(); err != nil {
		return err
	}
	return tx.appendJournal()
}

func (tx *Tx) appendJournal() error {
	if len(tx.unsynced) == 0 && tx.newMemory == nil {
		return nil
	}
	if err := tx.flushCopies(); err != nil {
		return err
	}
	line, err := encodeChange(change{tx.state.Serial, tx.state.Revision, tx.unsynced, tx.newMemory})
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
	tx.newMemory = nil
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
	tx.stamp()
	return tx.sweep()
}

// Save ends the Tx with all of its changes made, and no commit applied in full.
func (tx *Tx) Save() error {
	if err := tx.publish(); err != nil {
		return err
	}
	if err := tx.fold(); err != nil {
		return err
	}
	return tx.Discard()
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
	if err := tx.flushCopies(); err != nil {
		return err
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
	tx.state, tx.dirty, tx.newMemory = next, false, nil
	clear(tx.unsynced)
	if err := s.disk.remove(s.Dir.path(journalFile)); err != nil {
		return err
	}
	tx.journalSize, tx.torn = -1, false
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
