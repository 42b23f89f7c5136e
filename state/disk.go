package state

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"syscall"

	"golang.org/x/sync/errgroup"
)

// A disk makes every change that matters to a data directory.
type disk struct {
	// fault, if set, is asked before each change and each sync, and can fail it.
	fault func(op, path string) error
}

func (d disk) do(op, path string, f func() error) error {
	if d.fault != nil {
		if err := d.fault(op, path); err != nil {
			return explain(&fs.PathError{Op: op, Path: path, Err: err})
		}
	}
	return explain(f())
}

// explain adds the way back to an error from the file system.
func explain(err error) error {
	switch {
	case err == nil:
		return nil
	case errors.Is(err, syscall.ENOSPC), errors.Is(err, syscall.EDQUOT), errors.Is(err, syscall.EFBIG):
		return fmt.Errorf("cannot %w; nothing is lost: free some space and run again", err)
	case errors.Is(err, fs.ErrPermission), errors.Is(err, syscall.EROFS):
		return fmt.Errorf("cannot %w; nothing is lost: let this user read and write the data directory, or choose another", err)
	}
	return fmt.Errorf("cannot %w", err)
}

func (d disk) mkdir(path string) error {
	return d.do("mkdir", path, func() error { return os.MkdirAll(path, 0o755) })
}

// notPolled means nothing to a regular file, and saves the four system calls with which
// package os would set it and clear it again.
const notPolled = syscall.O_NONBLOCK

// readFile is [os.ReadFile] for one of thousands of small files.
func readFile(path string) ([]byte, error) {
	f, err := os.OpenFile(path, os.O_RDONLY|notPolled, 0)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	return io.ReadAll(f)
}

// write opens a file with the given extra flag and fills it. It does not sync.
func (d disk) write(path string, flag int, fill func(io.Writer) error) error {
	var f *os.File
	err := d.do("open", path, func() (err error) {
		f, err = os.OpenFile(path, os.O_WRONLY|os.O_CREATE|notPolled|flag, 0o644)
		return err
	})
	if err != nil {
		return err
	}
	defer f.Close() // for the paths that fail
	if err := fill(explainingWriter{f}); err != nil {
		return err
	}
	return d.do("close", path, f.Close)
}

type explainingWriter struct{ io.Writer }

func (w explainingWriter) Write(p []byte) (int, error) {
	n, err := w.Writer.Write(p)
	return n, explain(err)
}

func bytesOf(data []byte) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	}
}

func (d disk) sync(path string) error {
	return d.do("sync", path, func() error { return syncPath(path) })
}

// syncAll makes files and folders durable. Past a handful, one sync of their
// whole file system is far cheaper, where there is such a call.
func (d disk) syncAll(paths []string) error {
	const handful = 64
	if len(paths) > handful && syncFileSystem != nil {
		return d.do("sync", paths[0], func() error { return syncFileSystem(paths[0]) })
	}
	for _, path := range paths {
		if err := d.sync(path); err != nil {
			return err
		}
	}
	return nil
}

// replace moves temp to path, so that a reader finds the old content or the
// new. What was there may be left at temp, or next to it.
func (d disk) replace(temp, path string) error {
	return d.do("rename", path, func() error {
		err := os.Rename(temp, path)
		if err == nil {
			return nil
		}
		// Where either is a folder, a rename cannot overwrite.
		if _, statErr := os.Lstat(path); statErr != nil || !isDir(temp) && !isDir(path) {
			return err
		}
		if exchange(temp, path) == nil {
			return nil
		}
		if err := os.Rename(path, temp+".old"); err != nil {
			return err
		}
		if err = os.Rename(temp, path); err != nil {
			_ = os.Rename(temp+".old", path) // better the old content than none
		}
		return err
	})
}

func isDir(path string) bool {
	info, err := os.Lstat(path)
	return err == nil && info.IsDir()
}

func (d disk) remove(path string) error {
	return d.do("remove", path, func() error { return os.RemoveAll(path) })
}

// removeAll removes several at once, since each removal may wait for the disk.
func (d disk) removeAll(paths []string) error {
	return d.do("remove", paths[0], func() error {
		var g errgroup.Group
		g.SetLimit(8)
		for _, path := range paths {
			g.Go(func() error { return os.RemoveAll(path) })
		}
		return g.Wait()
	})
}

// writeAtomic replaces a file durably: write, sync, rename, sync the folder.
func (d disk) writeAtomic(path string, data []byte) error {
	temp := fmt.Sprintf("%s.%d.tmp", path, os.Getpid())
	return d.writeVia(temp, path, data)
}

func (d disk) writeVia(temp, path string, data []byte) error {
	_ = os.Remove(temp) // whatever was left there, it is not written through
	err := d.write(temp, os.O_EXCL, bytesOf(data))
	if err == nil {
		err = d.sync(temp)
	}
	if err == nil {
		err = d.do("rename", path, func() error { return os.Rename(temp, path) })
	}
	if err != nil {
		_ = d.remove(temp) // on a full disk, give the space back
		return err
	}
	return d.sync(filepath.Dir(path))
}

func syncPath(path string) error {
	flag := os.O_RDONLY
	if runtime.GOOS == "windows" {
		if isDir(path) {
			return nil // Windows cannot sync a folder
		}
		flag = os.O_WRONLY
	}
	f, err := os.OpenFile(path, flag, 0)
	if err != nil {
		return err
	}
	return errors.Join(f.Sync(), f.Close())
}
