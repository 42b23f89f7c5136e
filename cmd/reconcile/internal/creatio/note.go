package creatio

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

// A noteFile keeps one thing that a later process must know. While there is nothing
// to know, the file does not exist.
type noteFile[Note any] struct {
	path string
	// subject is what the note tells of, for messages.
	subject string
}

// notes are all that the loader keeps on disk.
type notes struct {
	install noteFile[unsettled]
	build   noteFile[build]
	broken  noteFile[brokenCode]
	restart noteFile[struct{}]
}

func notesIn(dir string) notes {
	return notes{
		install: noteFile[unsettled]{filepath.Join(dir, "creatio-install.json"), "a running install"},
		build:   noteFile[build]{filepath.Join(dir, "creatio-build.json"), "a running build"},
		broken:  noteFile[brokenCode]{filepath.Join(dir, "creatio-errors.json"), "a compiler error"},
		restart: noteFile[struct{}]{filepath.Join(dir, "creatio-restart.json"), "a restart that is due"},
	}
}

// read returns nil if there is no note. A damaged note still counts, and is the zero value.
func (f noteFile[Note]) read() (*Note, error) {
	data, err := os.ReadFile(f.path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, fmt.Errorf("cannot read the note of %s: %w", f.subject, err)
	}
	note := new(Note)
	if json.Unmarshal(data, note) != nil {
		return new(Note), nil
	}
	return note, nil
}

func (f noteFile[Note]) write(note *Note) error {
	data, err := json.Marshal(note)
	if err == nil {
		err = replaceFile(f.path, data)
	}
	if err != nil {
		return fmt.Errorf("cannot note %s: %w; make the data directory writable, with space to spare", f.subject, err)
	}
	return nil
}

func (f noteFile[Note]) drop() error {
	err := os.Remove(f.path)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("cannot delete the note of %s: %w", f.subject, err)
	}
	return nil
}

// replaceFile syncs, because an install outlives a crash of this machine.
func replaceFile(path string, data []byte) error {
	draft, err := createAfresh(path + ".tmp")
	if err != nil {
		return err
	}
	_, err = draft.Write(data)
	if err := errors.Join(err, draft.Sync(), draft.Close()); err != nil {
		return err
	}
	if err := os.Rename(draft.Name(), path); err != nil {
		return err
	}
	if folder, err := os.Open(filepath.Dir(path)); err == nil {
		_ = folder.Sync() // not every system can
		return folder.Close()
	}
	return nil
}

// createAfresh does not write through whatever was left at the path.
func createAfresh(path string) (*os.File, error) {
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		return nil, err
	}
	_ = os.Remove(path) // if it stays, the next line says so
	return os.OpenFile(path, os.O_RDWR|os.O_CREATE|os.O_EXCL, 0o644)
}
