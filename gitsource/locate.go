package gitsource

import (
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"syscall"
)

// A location is where a local path lies in a repository.
type location struct {
	gitDir    string // has HEAD and the index
	commonDir string // has objects and refs; differs from gitDir in a linked work tree
	root      string // of the checkout; "" if bare
	prefix    string // from the root to the path
}

// localPath returns the absolute path that a path or file:// URL names.
func localPath(repo string) (string, error) {
	if strings.HasPrefix(strings.ToLower(repo), "file://") {
		u, err := url.Parse(repo)
		if err != nil || u.User != nil || u.Path == "" || u.Host != "" && u.Host != "localhost" {
			return "", errors.New("it is not of the form file:///absolute/path")
		}
		if repo = filepath.FromSlash(u.Path); filepath.VolumeName(repo[1:]) != "" {
			repo = repo[1:] // file:///C:/path
		}
	}
	return filepath.Abs(repo)
}

// locate finds the repository around an absolute path. It returns nil for a
// folder that is in none. The path need not exist if it is inside a checkout.
func locate(path string) (*location, error) {
	dir, missing, err := existingAncestor(path)
	if err != nil {
		return nil, err
	}
	for prefix := missing; ; {
		loc, err := repositoryAt(dir)
		switch {
		case err != nil:
			return nil, err
		case loc != nil && loc.root == "" && prefix != "":
			return nil, fmt.Errorf("it is inside the Git directory %s: name the repository, and the folder as the path", dir)
		case loc != nil:
			loc.prefix = prefix
			return loc, nil
		case dir == filepath.Dir(dir) && missing != "":
			return nil, errors.New("no such folder")
		case dir == filepath.Dir(dir):
			return nil, nil
		}
		dir, prefix = filepath.Dir(dir), joinPath(filepath.Base(dir), prefix)
	}
}

// existingAncestor splits path into a folder, with links resolved, and the
// slash-separated rest that does not exist.
func existingAncestor(path string) (dir, missing string, err error) {
	for {
		info, err := os.Stat(path)
		switch {
		case err == nil && !info.IsDir():
			return "", "", notFolderError(path, 0)
		case err == nil:
			dir, err = filepath.EvalSymlinks(path)
			return dir, missing, err
		case !isAbsent(err) || path == filepath.Dir(path):
			return "", "", err
		case exists(path):
			return "", "", fmt.Errorf("%s is a link to nothing", path)
		}
		path, missing = filepath.Dir(path), joinPath(filepath.Base(path), missing)
	}
}

// repositoryAt returns the repository whose root, or bare Git directory, is dir.
func repositoryAt(dir string) (*location, error) {
	loc := &location{gitDir: filepath.Join(dir, ".git"), root: dir}
	switch _, err := os.Lstat(loc.gitDir); {
	case err == nil:
	case !isAbsent(err):
		return nil, err
	case resemblesGitDir(dir):
		loc = &location{gitDir: dir}
	default:
		return nil, nil
	}
	named := loc.gitDir
	if err := loc.resolve(); err != nil {
		return nil, fmt.Errorf("%s is broken: %w; repair it, or clone again", named, err)
	}
	return loc, nil
}

// resemblesGitDir allows for one lost part, so that a damaged bare repository
// is reported and not read as a folder without packages.
func resemblesGitDir(dir string) bool {
	found := 0
	for _, name := range []string{headRef, "config", "objects", "refs"} {
		if exists(filepath.Join(dir, name)) {
			found++
		}
	}
	return found >= 3 && (exists(filepath.Join(dir, headRef)) || exists(filepath.Join(dir, "refs", "heads")))
}

// resolve follows the files that point to the real directories, and checks those.
func (l *location) resolve() error {
	info, err := os.Stat(l.gitDir)
	if err != nil {
		return err
	}
	if !info.IsDir() {
		if l.gitDir, err = readPointer(l.gitDir, "gitdir: "); err != nil {
			return err
		}
	}
	if l.commonDir, err = readPointer(filepath.Join(l.gitDir, "commondir"), ""); isAbsent(err) {
		l.commonDir = l.gitDir
	} else if err != nil {
		return err
	}
	for _, path := range []string{
		filepath.Join(l.gitDir, headRef), filepath.Join(l.commonDir, "objects"), filepath.Join(l.commonDir, "refs"),
	} {
		if _, err := os.Lstat(path); err != nil {
			return err
		}
	}
	return nil
}

// readPointer reads a file that holds label and a path, relative to where
// the file's folder really is.
func readPointer(file, label string) (string, error) {
	data, err := os.ReadFile(file)
	if err != nil {
		return "", err
	}
	target, ok := strings.CutPrefix(strings.TrimRight(string(data), "\r\n"), label)
	if !ok || target == "" {
		return "", fmt.Errorf("%s does not name a Git directory", file)
	}
	if filepath.IsAbs(target) {
		return filepath.Clean(target), nil
	}
	dir, err := filepath.EvalSymlinks(filepath.Dir(file))
	return filepath.Join(dir, target), err
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

func isAbsent(err error) bool {
	return errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.ENOTDIR)
}
