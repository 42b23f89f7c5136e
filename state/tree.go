package state

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"time"
)

// A move puts a prepared file or folder in installed/, or with no temp takes one out.
type move struct {
	Prepared
	name, key string
}

func (tx *Tx) newTemp() string {
	return tx.store.Dir.path(tempDir, strconv.FormatInt(tx.temps.Add(1), 10))
}

// Prepared is content that is on disk, and not yet in installed/.
type Prepared struct {
	temp  string
	entry Entry
	// written is a file as it was when it had been written, and nil for a folder.
	written fs.FileInfo
}

// Prepare writes content out of sight. inputs is kept in its [Entry].
func (tx *Tx) Prepare(c Content, inputs string) (Prepared, error) {
	temp := tx.newTemp()
	sum, written, err := tx.store.disk.writeContent(temp, c)
	p := Prepared{temp: temp, entry: Entry{Inputs: inputs, Sum: sum, Folder: c.isFolder()}}
	if err == nil && !c.isFolder() {
		p.written, _ = os.Lstat(temp) // Without it, the file is read back.
	}
	tx.mu.Lock()
	defer tx.mu.Unlock()
	tx.unflushed = append(tx.unflushed, written...)
	return p, err
}

// Install makes prepared content the entry of a package, and returns what its
// record must say of it.
func (tx *Tx) Install(key string, p Prepared) Entry {
	tx.moves = append(tx.moves, move{p, p.entry.Name(key), key})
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
		// An edit can keep a file's time only if it comes within a tick of the writing.
		tx.published[m.key] = nil
		if m.written != nil && isSettled(m.written, time.Now()) {
			tx.published[m.key] = m.written
		}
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

// stamp verifies the entries and copies that were just written, so that the next pass need not.
func (tx *Tx) stamp() {
	s := tx.store
	if s.stamps == nil || s.view == nil || len(tx.published)+len(tx.keeping) == 0 {
		return
	}
	var files []expected
	for name := range tx.keeping {
		files = append(files, expected{path: s.Dir.path(loadedDir, name+copySuffix), entry: Entry{Sum: name}, isCopy: true, isNew: true})
	}
	for key, written := range tx.published {
		if r := s.view.Packages[key]; r != nil {
			files = append(files, expected{key: key, path: s.view.EntryPath(key), entry: r.Entry, written: written})
		}
	}
	for _, c := range checkAll(files, nil) {
		if c.intact && c.settled {
			s.stamps[c.stamp] = true
		}
	}
	s.saveStamps()
}
