package state

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"regexp"
)

// A View is a data directory as it was at one moment.
type View struct {
	// State has the journal applied.
	State
	Dir Dir
	// Fingerprint changes whenever State does. It is "" if nothing was ever recorded.
	Fingerprint string
	// Interrupted is set if the last pass did not get to fold its journal in.
	Interrupted bool

	journalSize, soundSize int
}

// Read reads a data directory. It takes no lock, writes nothing, and works
// while another process applies a plan. A directory that does not exist is
// empty; a state that cannot be read is an error, never an empty one.
func Read(dir Dir) (*View, error) { return read(dir, nil) }

// read returns last itself if the directory still holds what it describes.
func read(dir Dir, last *View) (*View, error) {
	if err := dir.checkOurs(); err != nil {
		return nil, err
	}
	// The journal goes first: if a pass ends in between, the state file supersedes it.
	journal, err := dir.read(journalFile)
	if err != nil {
		return nil, err
	}
	data, err := dir.read(stateFile)
	if err != nil {
		return nil, err
	}
	v := &View{Dir: dir, Fingerprint: fingerprint(data, journal), Interrupted: journal != nil, journalSize: len(journal)}
	if last != nil && v.Fingerprint != "" && v.Fingerprint == last.Fingerprint && v.Interrupted == last.Interrupted {
		return last, nil
	}
	s, err := dir.decode(data, journal)
	if err != nil {
		return nil, err
	}
	if v.soundSize, err = replay(s, journal); err != nil {
		return nil, fmt.Errorf("cannot read %s: %w; nothing was changed: delete that line, and the step that it recorded may run again",
			dir.path(journalFile), err)
	}
	if s.FormatVersion == 1 {
		s.Memory = dir.inferMemory(s, v.Interrupted)
	}
	v.State = *s
	return v, nil
}

func fingerprint(state, journal []byte) string {
	if state == nil && journal == nil {
		return ""
	}
	return quickSum(state) + quickSum(journal)
}

func (d Dir) decode(data, journal []byte) (*State, error) {
	var err error
	if data != nil {
		var s *State
		if s, err = decodeState(data); err == nil {
			return s, nil
		}
	} else if trace := d.traceOfState(journal); trace != "" {
		err = errors.New("it is missing, though " + trace)
	} else {
		return &State{FormatVersion: FormatVersion, Packages: map[string]*Record{}}, nil
	}
	return nil, fmt.Errorf("cannot read %s: %w; nothing was changed: %s", d.path(stateFile), err, d.wayBack(err))
}

// applied matches the note of a pass that got as far as the state file.
var applied = regexp.MustCompile(`"outcome":"applied"|"completed":[1-9]|"hadState":true`)

// traceOfState says what shows that there once was a state file, or returns "".
func (d Dir) traceOfState(journal []byte) (trace string) {
	history, _ := d.read(historyFile)
	switch {
	case buildsOnState(journal):
		return "the journal builds on it"
	case !isEmptyDir(d.path(installedDir)):
		trace = "packages are installed"
	case d.has(backupFile):
		trace = "its backup is there"
	case !isEmptyDir(d.path(loadedDir)), !isEmptyDir(d.path(stagedDir)), d.has(loaderCache):
		trace = "packages have been loaded"
	case applied.Match(history), applied.Match(d.Note(LastAttempt)), d.has(string(LastSettled)):
		trace = "a pass has been applied here"
	}
	if d.has(stateFile) {
		return "" // A first pass has just begun: it writes the state file before all of those.
	}
	return trace
}

func buildsOnState(journal []byte) bool {
	c, ok := decodeChange(journal[:bytes.IndexByte(journal, '\n')+1])
	return ok && c.Serial > 0
}

func (d Dir) wayBack(cause error) string {
	if errors.Is(cause, errNewer) {
		return "upgrade reconcile, or restore a backup of the data directory from before the newer release ran"
	}
	const afresh = "move the whole data directory away to install everything again"
	backup, _ := d.read(backupFile)
	if _, err := decodeState(backup); err != nil {
		return "restore it from a backup, or " + afresh
	}
	return fmt.Sprintf("copy its backup %s over it, or %s", d.path(backupFile), afresh)
}

// TornJournal reports whether the journal ends in a line that a kill cut short.
// That line is ignored, so the step that it would have ended runs again.
func (v *View) TornJournal() bool { return v.soundSize < v.journalSize }

// HasTree reports whether installed/ is there, or should be. It is not beside a
// state file that was copied out for a dry run.
func (v *View) HasTree() bool {
	return v.Dir.has(installedDir) || v.Dir.has(lockFile) && v.Dir.has(loadedDir)
}

// EntryPath returns the path of a package's file or folder in installed/.
func (v *View) EntryPath(key string) string {
	return v.Dir.path(installedDir, v.Packages[key].Entry.Name(key))
}

// ReadEntry returns the installed file of a package.
func (v *View) ReadEntry(key string) ([]byte, error) {
	data, err := os.ReadFile(v.EntryPath(key))
	return data, explain(err)
}

// StagedPath returns the path of what an unfinished pass gave to a loader under
// a name. There may be nothing there.
func (v *View) StagedPath(name string) string { return v.Dir.path(stagedDir, name) }
