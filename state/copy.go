package state

import (
	"bytes"
	"os"
	"strings"
	"sync"
	"time"
)

// A copy is a package as it was loaded. It lies in loaded/ under a digest of its
// bytes, so it never changes, and damage shows when it is read.
const copySuffix = ".jsonl"

func isCopyName(name string) bool {
	return len(name) == 32 && strings.Trim(name, "0123456789abcdef") == ""
}

// ReadCopy returns the copy that a [Release] names, or nil if it is lost or damaged.
func (v *View) ReadCopy(name string) []byte {
	if !isCopyName(name) {
		return nil
	}
	data, err := readFile(v.Dir.path(loadedDir, name+copySuffix))
	if err != nil || quickSum(data) != name {
		return nil
	}
	return data
}

// sumCopy digests a copy's file as its name was made.
func sumCopy(path string, _ []byte) (string, error) {
	data, err := readFile(path)
	return quickSum(data), err
}

// takeCopies returns the names in loaded/, from the last commit if nothing has
// come or gone since.
func (s *Store) takeCopies(v *View) (map[string]bool, error) {
	known := s.copies
	s.copies = nil
	if known != nil && v.CopiesChanged().Equal(s.copiesChanged) {
		return known, nil
	}
	return s.Dir.listCopies()
}

// listCopies returns the names of the files in loaded/ that we may have written.
func (d Dir) listCopies() (map[string]bool, error) {
	f, err := os.Open(d.path(loadedDir))
	if err != nil {
		return nil, explain(err)
	}
	defer f.Close()
	files, err := f.Readdirnames(0)
	names := make(map[string]bool, len(files))
	for _, file := range files {
		if name, ok := strings.CutSuffix(file, copySuffix); ok && isCopyName(name) {
			names[name] = true
		}
	}
	return names, explain(err)
}

// HasCopy reports whether there is a file for the copy that a [Release] names.
func (tx *Tx) HasCopy(name string) bool {
	tx.mu.Lock()
	defer tx.mu.Unlock()
	return tx.copies[name]
}

// KeepCopy stores a package as it is loaded, and returns the name for its
// [Release]. The copy goes once no record names it.
func (tx *Tx) KeepCopy(data []byte) (string, error) {
	name := quickSum(data)
	path := tx.store.Dir.path(loadedDir, name+copySuffix)
	tx.mu.Lock()
	write, asked := tx.keeping[name]
	if !asked {
		existed := tx.copies[name]
		write = sync.OnceValue(func() error { return tx.writeCopy(name, path, data, existed) })
		tx.keeping[name] = write
	}
	tx.mu.Unlock()
	return name, write()
}

func (tx *Tx) writeCopy(name, path string, data []byte, existed bool) error {
	d, whole := tx.store.disk, false
	if existed { // It may be what a kill left: half written, or whole and not synced.
		old, _ := readFile(path)
		whole = bytes.Equal(old, data)
	}
	if existed && !whole {
		if err := d.remove(path); err != nil {
			return err
		}
	}
	if !whole {
		if err := d.write(path, os.O_EXCL, bytesOf(data)); err != nil {
			return err
		}
	}
	tx.mu.Lock()
	defer tx.mu.Unlock()
	tx.copies[name], tx.newCopies = true, append(tx.newCopies, path)
	return nil
}

// flushCopies makes the new copies durable, as they must be before a record names them.
func (tx *Tx) flushCopies() error {
	if len(tx.newCopies) == 0 {
		return nil
	}
	dir := tx.store.Dir
	if err := tx.store.disk.syncAll(append(tx.newCopies, dir.path(loadedDir), string(dir))); err != nil {
		return err
	}
	tx.newCopies = nil
	return nil
}

// sweep deletes work/, and the copies that neither a record nor the memory names. It must
// follow the writing of both the state file and its backup.
func (tx *Tx) sweep() error {
	named := make(map[string]bool, len(tx.copies))
	keep := func(name string) {
		if tx.copies[name] {
			named[name] = true
			delete(tx.copies, name)
		}
	}
	for _, r := range tx.state.Packages {
		keep(r.Copy)
		if r.Pending != nil {
			keep(r.Pending.Copy)
		}
	}
	for _, r := range tx.state.Memory.Kept {
		keep(r.Copy)
	}
	s := tx.store
	paths := []string{s.Dir.path(workDir)}
	for name := range tx.copies {
		paths = append(paths, s.Dir.path(loadedDir, name+copySuffix))
	}
	if err := s.disk.removeAll(paths); err != nil {
		return err
	}
	s.copies, s.copiesChanged = named, (&View{Dir: s.Dir}).CopiesChanged()
	return nil
}

// CopiesChanged returns when a copy last came or went, or the zero time.
func (v *View) CopiesChanged() time.Time {
	info, err := os.Stat(v.Dir.path(loadedDir))
	if err != nil {
		return time.Time{}
	}
	return info.ModTime()
}
