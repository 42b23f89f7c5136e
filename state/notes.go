package state

import (
	"bytes"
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
func (d Dir) History() ([][]byte, error) {
	data, err := d.read(historyFile)
	return slices.DeleteFunc(bytes.Split(data, []byte("\n")), func(line []byte) bool { return len(line) == 0 }), err
}

// AppendHistory adds an entry, which must be one line of JSON.
func (s *Store) AppendHistory(entry []byte) error {
	if err := s.keepLock(); err != nil {
		return err
	}
	old, err := s.Dir.read(historyFile)
	if err != nil {
		return err
	}
	line := append(slices.Clip(entry), '\n')
	if len(old) > 0 && old[len(old)-1] != '\n' {
		line = append([]byte("\n"), line...)
	}
	if len(old)+len(line) <= maxHistorySize {
		return s.disk.write(s.Dir.path(historyFile), os.O_APPEND, bytesOf(line))
	}
	_, newer, _ := bytes.Cut(old[len(old)/2:], []byte("\n"))
	return s.writeFile(historyFile, append(newer, line...))
}
