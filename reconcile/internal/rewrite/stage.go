// Package rewrite changes several files of a work tree as one. All that can fail
// for want of room happens aside, in a [Stage]; an [Edit] then shows in one rename.
package rewrite

import (
	"errors"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/gofrs/flock"
)

// A stage is ROOT/.reconcile-pull-N/.reconcile. No pass reads a folder of that
// name, and a .gitignore in it hides it from Git.
const (
	stagePrefix = ".reconcile-pull-"
	unreadName  = ".reconcile"
)

// A Stage is a temporary folder on the work tree's own file system.
type Stage struct {
	root, dir string
	// lock tells a stage that is in use from one that a kill left behind.
	lock  *flock.Flock
	names int
}

// NewStage makes a stage in the work tree at root. Close it.
func NewStage(root string) (*Stage, error) {
	outer, err := os.MkdirTemp(root, stagePrefix)
	if err != nil {
		return nil, err
	}
	s := stageAt(root, outer)
	err = os.Mkdir(s.dir, 0o700)
	if err == nil {
		err = os.WriteFile(filepath.Join(s.dir, ".gitignore"), []byte("*\n"), 0o600)
	}
	if err == nil {
		_, _ = s.lock.TryLock() // Where locks do not work, no sweep gets one either.
		err = os.Mkdir(s.contentDir(), 0o700)
	}
	if err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}

func stageAt(root, outer string) *Stage {
	dir := filepath.Join(outer, unreadName)
	return &Stage{root: root, dir: dir, lock: flock.New(filepath.Join(dir, "lock"))}
}

// Sweep deletes, as far as it can, the stages that a kill left at root.
func Sweep(root string) {
	entries, _ := os.ReadDir(root)
	for _, entry := range entries {
		if !entry.IsDir() || !strings.HasPrefix(entry.Name(), stagePrefix) {
			continue
		}
		outer := filepath.Join(root, entry.Name())
		s := stageAt(root, outer)
		if isAbandoned, _ := s.lock.TryLock(); isAbandoned {
			_ = s.Close()
		}
		_ = os.Remove(outer) // if the kill left it empty
	}
}

// Close deletes the stage. The .gitignore goes last, so that Git never sees the content.
func (s *Stage) Close() error {
	if err := errors.Join(os.RemoveAll(s.contentDir()), s.lock.Close()); err != nil {
		return err
	}
	return errors.Join(os.RemoveAll(s.dir), os.Remove(filepath.Dir(s.dir)))
}

func (s *Stage) contentDir() string { return filepath.Join(s.dir, "content") }

// newPath returns a path in the stage at which nothing lies.
func (s *Stage) newPath() string {
	s.names++
	return filepath.Join(s.contentDir(), strconv.Itoa(s.names))
}

func (s *Stage) inTree(path string) string { return filepath.Join(s.root, filepath.FromSlash(path)) }
