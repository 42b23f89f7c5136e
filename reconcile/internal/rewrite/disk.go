package rewrite

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
)

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

// writeFile makes a new file, with the mode of like if that is not nil.
func writeFile(path string, like fs.FileInfo, write func(w io.Writer) error) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	err = write(file)
	if err == nil && like != nil {
		err = file.Chmod(like.Mode())
	}
	if err == nil {
		err = file.Sync()
	}
	return errors.Join(err, file.Close())
}

// linkOrCopy copies a file only where the file system gives it no second name.
func linkOrCopy(from, to string) error {
	if os.Link(from, to) == nil {
		return nil
	}
	info, err := os.Lstat(from)
	if err != nil {
		return err
	}
	if !info.Mode().IsRegular() {
		return &fs.PathError{Op: "copy", Path: from, Err: errors.New("it is a special file")}
	}
	content, err := os.Open(from)
	if err != nil {
		return err
	}
	defer content.Close()
	return writeFile(to, info, func(w io.Writer) error {
		_, err := io.Copy(w, content)
		return err
	})
}

// cloneFolder makes a folder with all that another has. The two share their files.
func cloneFolder(from, to string) error {
	info, err := os.Lstat(from)
	if err != nil {
		return err
	}
	entries, err := os.ReadDir(from)
	if err = errors.Join(err, os.Mkdir(to, 0o700)); err != nil {
		return err
	}
	for _, entry := range entries {
		clone := linkOrCopy
		if entry.IsDir() {
			clone = cloneFolder
		} else if entry.Type() == fs.ModeSymlink {
			clone = cloneLink
		}
		if err := clone(filepath.Join(from, entry.Name()), filepath.Join(to, entry.Name())); err != nil {
			return err
		}
	}
	return os.Chmod(to, info.Mode())
}

func cloneLink(from, to string) error {
	target, err := os.Readlink(from)
	if err != nil {
		return err
	}
	return os.Symlink(target, to)
}

// removeEmpty removes a folder below dir if it is empty, and so on upwards. Like Git,
// it spares the working directory, which is also that of the user's shell.
func removeEmpty(dir, folder string) {
	working, _ := os.Stat(".")
	for ; folder != "."; folder = path.Dir(folder) {
		onDisk := filepath.Join(dir, filepath.FromSlash(folder))
		info, err := os.Lstat(onDisk)
		if err != nil || !info.IsDir() || os.SameFile(info, working) || os.Remove(onDisk) != nil {
			return
		}
	}
}

// removeHollow removes a folder that holds nothing but folders. It leaves any file.
func removeHollow(folder string) {
	if info, err := os.Lstat(folder); err != nil || !info.IsDir() {
		return
	}
	entries, _ := os.ReadDir(folder)
	for _, entry := range entries {
		removeHollow(filepath.Join(folder, entry.Name()))
	}
	_ = os.Remove(folder)
}
