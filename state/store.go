package state

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/gofrs/flock"
)

// ErrLocked means that another process is using the data directory.
var ErrLocked = errors.New("another reconcile is using it")

// A Store is a data directory that this process has locked. It is not safe for
// concurrent use.
type Store struct {
	Dir Dir

	disk    disk
	lock    *flock.Flock
	view    *View
	stamps  stamps
	encoder encoder
	// copies are the names in loaded/, as of the time that the folder last changed.
	copies        map[string]bool
	copiesChanged time.Time
}

// Open creates a data directory if need be, and locks it. The lock is the
// kernel's, so it ends with the process.
func Open(dir Dir) (*Store, error) {
	s := &Store{Dir: dir}
	if err := s.acquire(); err != nil {
		return nil, err
	}
	return s, nil
}

func (s *Store) acquire() error {
	if err := s.Dir.create(); err != nil {
		return err
	}
	s.lock = flock.New(s.Dir.path(lockFile), flock.SetPermissions(0o644))
	ok, err := s.lock.TryLock()
	if err == nil && !ok {
		return fmt.Errorf("cannot lock %s: %w", s.Dir, ErrLocked)
	}
	return explain(err)
}

// create makes the directory, or checks that the one there is safe to write.
func (d Dir) create() error {
	if err := cmp.Or(d.checkLinks(), d.checkOurs()); err != nil {
		return err
	}
	if err := (disk{}).mkdir(string(d)); err != nil {
		return err
	}
	if err := d.hideFromGit(); err != nil {
		return err
	}
	return disk{}.mkdir(d.path(controlDir))
}

// hideFromGit writes a .gitignore in a directory that holds nothing else. An
// empty one is what a kill or a full disk left of an earlier try.
func (d Dir) hideFromGit() error {
	const name = ".gitignore"
	if !isEmptyDir(string(d)) {
		if info, err := os.Lstat(d.path(name)); err != nil || !info.Mode().IsRegular() || info.Size() > 0 {
			return nil
		}
		if entries, _ := os.ReadDir(string(d)); len(entries) != 1 {
			return nil
		}
	}
	return disk{}.write(d.path(name), os.O_TRUNC, bytesOf([]byte("*\n")))
}

// Close releases the lock.
func (s *Store) Close() error { return s.lock.Close() }

// keepLock takes the lock again if its file has been deleted or replaced, since
// it then keeps nobody out. Nothing may be written after an error.
func (s *Store) keepLock() error {
	held, err := s.lock.Stat()
	if now, _ := os.Stat(s.Dir.path(lockFile)); err == nil && s.lock.Locked() && os.SameFile(held, now) {
		return s.Dir.checkLinks()
	}
	return errors.Join(s.lock.Close(), s.acquire())
}

// View returns the directory as it now is. It is cheap if nothing has changed.
func (s *Store) View() (_ *View, err error) {
	if err := s.keepLock(); err != nil {
		return nil, err
	}
	s.view, err = read(s.Dir, s.view)
	return s.view, err
}

// writeFile replaces a file of the directory, durably.
func (s *Store) writeFile(name string, data []byte) error {
	if err := s.disk.mkdir(s.Dir.path(tempDir)); err != nil {
		return err
	}
	return s.disk.writeVia(s.Dir.path(tempDir, "file"), s.Dir.path(name), data)
}
