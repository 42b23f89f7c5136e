package checkout

import (
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"strings"

	"github.com/reconcile/reconcile/gitsource/internal/disk"
	"github.com/reconcile/reconcile/gitsource/internal/objects"
)

// A Location is where a local path lies in a repository.
type Location struct {
	GitDir    string // has HEAD and the index
	CommonDir string // has objects and refs; differs from GitDir in a linked work tree
	Root      string // of the checkout; "" if bare
	Prefix    string // from the root to the path

	namedRoot string // Root by way of the links in the path, or ""
}

// Path returns the absolute path that a path or file:// URL names.
func Path(repo string) (string, error) {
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

// Locate finds the repository around an absolute path. It returns nil for a
// folder that is in none. The path need not exist if it is inside a checkout.
func Locate(path string) (*Location, error) {
	dir, missing, err := existingAncestor(path)
	if err != nil {
		return nil, err
	}
	for prefix := missing; ; {
		loc, err := repositoryAt(dir)
		switch {
		case err != nil:
			return nil, err
		case loc != nil && loc.Root == "" && prefix != "":
			return nil, fmt.Errorf("it is inside the Git directory %s: name the repository, and the folder as the path", dir)
		case loc != nil:
			loc.Prefix, loc.namedRoot = prefix, trimFolder(path, prefix)
			return loc, nil
		case dir == filepath.Dir(dir) && missing != "":
			return nil, errors.New("no such folder")
		case dir == filepath.Dir(dir):
			return nil, nil
		}
		dir, prefix = filepath.Dir(dir), objects.JoinPath(filepath.Base(dir), prefix)
	}
}

// trimFolder returns path less the slash-separated folder at its end, or "" if it ends otherwise.
func trimFolder(path, folder string) string {
	rest, ok := strings.CutSuffix(path, filepath.FromSlash(folder))
	if !ok {
		return ""
	}
	return rest
}

// existingAncestor splits path into a folder, with links resolved, and the
// slash-separated rest that does not exist.
func existingAncestor(path string) (dir, missing string, err error) {
	for {
		info, err := os.Stat(path)
		switch {
		case err == nil && !info.IsDir():
			return "", "", objects.NotFolder(path, 0)
		case err == nil:
			dir, err = filepath.EvalSymlinks(path)
			return dir, missing, err
		case !disk.IsAbsent(err) || path == filepath.Dir(path):
			return "", "", err
		case disk.Exists(path):
			return "", "", fmt.Errorf("%s is a link to nothing", path)
		}
		path, missing = filepath.Dir(path), objects.JoinPath(filepath.Base(path), missing)
	}
}

// repositoryAt returns the repository whose root, or bare Git directory, is dir.
func repositoryAt(dir string) (*Location, error) {
	loc := &Location{GitDir: filepath.Join(dir, ".git"), Root: dir}
	switch _, err := os.Lstat(loc.GitDir); {
	case err == nil:
	case !disk.IsAbsent(err):
		return nil, err
	case resemblesGitDir(dir):
		loc = &Location{GitDir: dir}
	default:
		return nil, nil
	}
	named := loc.GitDir
	if err := loc.resolve(); err != nil {
		return nil, fmt.Errorf("%s is broken: %w; repair it, or clone again", named, err)
	}
	return loc, nil
}

// resemblesGitDir allows for one lost part, so that a damaged bare repository
// is reported and not read as a folder without packages.
func resemblesGitDir(dir string) bool {
	found := 0
	for _, name := range []string{objects.Head, "config", "objects", "refs"} {
		if disk.Exists(filepath.Join(dir, name)) {
			found++
		}
	}
	return found >= 3 && (disk.Exists(filepath.Join(dir, objects.Head)) || disk.Exists(filepath.Join(dir, "refs", "heads")))
}

// resolve follows the files that point to the real directories, and checks those.
func (l *Location) resolve() error {
	info, err := os.Stat(l.GitDir)
	if err != nil {
		return err
	}
	if !info.IsDir() {
		if l.GitDir, err = readPointer(l.GitDir, "gitdir: "); err != nil {
			return err
		}
	}
	if l.CommonDir, err = readPointer(filepath.Join(l.GitDir, "commondir"), ""); disk.IsAbsent(err) {
		l.CommonDir = l.GitDir
	} else if err != nil {
		return err
	}
	for _, path := range []string{
		filepath.Join(l.GitDir, objects.Head), filepath.Join(l.CommonDir, "objects"), filepath.Join(l.CommonDir, "refs"),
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
	data, err := disk.ReadFile(file, disk.MaxFile)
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
