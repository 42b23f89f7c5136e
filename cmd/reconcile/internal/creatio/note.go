package creatio

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

// notePath is the file that holds an unsettled install, while there is one.
func (l *Loader) notePath() string { return filepath.Join(l.options.Dir, "creatio-install.json") }

// readNote returns nil if there is none.
func (l *Loader) readNote() (*unsettled, error) {
	data, err := os.ReadFile(l.notePath())
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, fmt.Errorf("cannot tell whether an earlier install is running: %w", err)
	}
	note := new(unsettled)
	if json.Unmarshal(data, note) != nil || note.Package == "" {
		return &unsettled{Package: "a package"}, nil // damaged, it still says that one began
	}
	return note, nil
}

func (l *Loader) writeNote(note *unsettled) error {
	data, err := json.Marshal(note)
	if err == nil {
		err = replaceFile(l.notePath(), data)
	}
	if err != nil {
		return fmt.Errorf("cannot note a running install: %w; make the data directory writable, with space to spare", err)
	}
	return nil
}

func (l *Loader) dropNote() error {
	err := os.Remove(l.notePath())
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("cannot note the end of an install: %w", err)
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
