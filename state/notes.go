package state

import (
	"bytes"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
)

// A Note is a small JSON file that reports on passes. What is installed never
// depends on one, so a note that is lost or damaged reads as absent.
type Note string

// The notes.
const (
	LastAttempt Note = "status.json"
	LastSettled Note = cacheDir + "/settled.json"
)

// Note returns the content of a note, or nil.
func (d Dir) Note(n Note) []byte {
	data, _ := d.read(string(n))
	return data
}

// SetNote replaces a note.
func (s *Store) SetNote(n Note, data []byte) error {
	if bytes.Equal(s.Dir.Note(n), data) {
		return nil
	}
	if err := s.keepLock(); err != nil {
		return err
	}
	if err := s.disk.mkdir(filepath.Dir(s.Dir.path(string(n)))); err != nil {
		return err
	}
	return s.writeFile(string(n), data)
}

// History is bounded by its size. When it outgrows that, the older half goes.
const maxHistorySize = 2 << 20

// History returns the entries of the history, oldest first. One that a kill
// cut short is among them, and will not parse.
func (d Dir) History() ([][]byte, error) { return d.readLog(historyFile) }

// Acts returns what operators have done, as [Dir.History] returns passes.
func (d Dir) Acts() ([][]byte, error) { return d.readLog(actsFile) }

func (d Dir) readLog(name string) ([][]byte, error) {
	data, err := d.read(name)
	return slices.DeleteFunc(bytes.Split(data, []byte("\n")), func(line []byte) bool { return len(line) == 0 }), err
}

// AppendHistory adds an entry, which must be one line of JSON.
func (s *Store) AppendHistory(entry []byte) error {
	if err := s.keepLock(); err != nil {
		return err
	}
	line, whole, err := s.Dir.extendLog(historyFile, entry)
	switch {
	case err != nil:
		return err
	case len(whole) <= maxHistorySize:
		return s.disk.write(s.Dir.path(historyFile), os.O_APPEND, bytesOf(line))
	}
	return s.writeFile(historyFile, newerHalf(whole, len(line)))
}

// AppendAct adds an operator's act, which must be one line of JSON. It takes no
// lock on the directory, so it works beside a daemon.
func (d Dir) AppendAct(entry []byte) error {
	if err := d.create(); err != nil {
		return err
	}
	line, whole, err := d.extendLog(actsFile, entry)
	switch {
	case err != nil:
		return err
	case len(whole) > maxHistorySize:
		return disk{}.writeAtomic(d.path(actsFile), newerHalf(whole, len(line)))
	}
	err = disk{}.write(d.path(actsFile), os.O_APPEND, bytesOf(line))
	if errors.Is(err, fs.ErrPermission) { // another user made the file, as root does
		return disk{}.writeAtomic(d.path(actsFile), whole)
	}
	return err
}

// extendLog returns what to append to a log for an entry, and the log with it.
func (d Dir) extendLog(name string, entry []byte) (line, whole []byte, err error) {
	old, err := d.read(name)
	line = append(slices.Clip(entry), '\n')
	if len(old) > 0 && old[len(old)-1] != '\n' {
		line = append([]byte("\n"), line...)
	}
	return line, append(old, line...), err
}

// newerHalf cuts a log at a line, and keeps at least its last bytes.
func newerHalf(log []byte, last int) []byte {
	old, line := log[:len(log)-last], log[len(log)-last:]
	_, newer, _ := bytes.Cut(old[len(old)/2:], []byte("\n"))
	return slices.Concat(newer, line)
}
