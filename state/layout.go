package state

import (
	"errors"
	"fmt"
	"io"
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
	loadedDir    = "loaded"
	actsFile     = "acts.jsonl"
	controlDir   = "control"
	workDir      = "reconcile-work"
	stagedDir    = workDir + "/staged"
	tempDir      = workDir + "/tmp"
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

// isEmptyDir reports whether path is known to hold nothing: it is absent, or an
// empty folder.
func isEmptyDir(path string) bool {
	if info, err := os.Stat(path); err != nil || !info.IsDir() {
		return err != nil
	}
	f, err := os.Open(path)
	if err != nil {
		return false
	}
	defer f.Close()
	_, err = f.Readdirnames(1)
	return errors.Is(err, io.EOF)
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

// checkLinks refuses a link in the place of anything that we write through. The
// default directory lies in a checkout, so a repository could have put one there.
func (d Dir) checkLinks() error {
	names := []string{lockFile, journalFile, historyFile, actsFile, installedDir, loadedDir, controlDir, workDir, stagedDir, tempDir, cacheDir}
	cached, _ := os.ReadDir(d.path(cacheDir))
	for _, entry := range cached {
		names = append(names, filepath.Join(cacheDir, entry.Name()))
	}
	for _, name := range names {
		if info, err := os.Lstat(d.path(name)); err == nil && info.Mode()&fs.ModeSymlink != 0 {
			return fmt.Errorf("cannot use %s as the data directory: %s is a link, and nothing is written or deleted through one; "+
				"delete the link, or choose another directory", d, name)
		}
	}
	return nil
}

// checkName refuses a name that is not a plain entry of one folder.
func checkName(name string) error {
	if !filepath.IsLocal(name) || strings.ContainsAny(name, "/\\\x00") || name == "." {
		return fmt.Errorf("cannot use %q as a file name on this system", name)
	}
	return nil
}
