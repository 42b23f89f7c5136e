package state

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// The names in a data directory. The two that are emptied freely have names
// that no other program would choose.
const (
	stateFile    = "state.json"
	backupFile   = "state.json.bak"
	journalFile  = "journal"
	lockFile     = "lock"
	historyFile  = "history.jsonl"
	installedDir = "installed"
	controlDir   = "control"
	stagedDir    = "reconcile-work/staged"
	tempDir      = "reconcile-work/tmp"
	cacheDir     = "reconcile-cache"
)

// A Dir is the path of a data directory, which need not exist.
type Dir string

func (d Dir) path(elem ...string) string {
	return filepath.Join(string(d), filepath.Join(elem...))
}

// CacheDir returns a folder for disposable data of the given name.
func (d Dir) CacheDir(name string) string { return d.path(cacheDir, name) }

func (d Dir) has(name string) bool {
	_, err := os.Lstat(d.path(name))
	return err == nil
}

// read returns nil, and no error, for a file that does not exist.
func (d Dir) read(name string) ([]byte, error) {
	data, err := os.ReadFile(d.path(name))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	return data, explain(err)
}

func isEmptyDir(path string) bool {
	f, err := os.Open(path)
	if err != nil {
		return true
	}
	defer f.Close()
	names, _ := f.Readdirnames(1)
	return len(names) == 0
}

// checkOurs refuses a directory whose installed/ is somebody else's, because
// stray files there are deleted.
func (d Dir) checkOurs() error {
	if isEmptyDir(d.path(installedDir)) || d.has(lockFile) || d.has(stateFile) || d.has(backupFile) || d.has(journalFile) {
		return nil
	}
	return fmt.Errorf("cannot use %s as the data directory: it has an installed/ folder that reconcile did not write, "+
		"and whose files it would delete; choose another directory", d)
}

// checkName refuses a name that is not a plain entry of one folder.
func checkName(name string) error {
	if !filepath.IsLocal(name) || strings.ContainsAny(name, `/\`) || name == "." {
		return fmt.Errorf("cannot use %q as a file name on this system", name)
	}
	return nil
}
