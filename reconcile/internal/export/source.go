package export

import (
	"context"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/reconcile/reconcile/reconcile/internal/manifest"
	"github.com/reconcile/reconcile/reconcile/internal/policy"
)

// A source shows an export to manifest as a repository with one package.
const (
	fileName   = "export.json"
	folderName = "export"
)

// A source is the regular files of an export, with the path of each on disk.
type source map[string]string

// gitOnWindows finds the other names that Windows has for a folder .git.
var gitOnWindows = regexp.MustCompile(`(?i)/(git~1|\.git[. ]+)(/|$)`)

// list finds the files of the export at root.
func list(root string) (source, error) {
	files := source{}
	err := filepath.WalkDir(root, func(onDisk string, entry fs.DirEntry, err error) error {
		below := filepath.ToSlash(strings.TrimPrefix(onDisk, root))
		isRoot, name := below == "", folderName+below
		switch {
		case isRoot && os.IsNotExist(err):
			return unusable("is missing: the loader wrote nothing")
		case err != nil:
			return err
		case isRoot && entry.Type().IsRegular():
			files[fileName] = onDisk
		case isRoot && !entry.IsDir():
			return unusable("is a link or a special file")
		case !manifest.IsSafeName(name), gitOnWindows.MatchString(name):
			return unusable(fmt.Sprintf("has %q, a name that leads out of its folder or into Git's", below[1:]))
		case entry.Type().IsRegular():
			files[name] = onDisk
		case !entry.IsDir():
			return unusable(fmt.Sprintf("has %q, which is a link or a special file", below[1:]))
		}
		return nil
	})
	return files, err
}

func (s source) Walk(_ context.Context, visit func(path string, mode fs.FileMode)) error {
	for name := range s {
		visit(name, 0)
	}
	return nil
}

// BlobID need not look at the content: an export is read once, and compared by likeness.
func (s source) BlobID(name string) (string, error) { return name, nil }

func (s source) Open(name string) (io.ReadCloser, int64, error) {
	file, err := os.Open(s[name])
	if err != nil {
		return nil, 0, err
	}
	info, err := file.Stat()
	if err != nil {
		file.Close()
		return nil, 0, err
	}
	return file, info.Size(), nil
}

// PackagesIn finds the packages among files that are in no snapshot. files has the
// path of each on disk, by the name that it is to have.
func PackagesIn(ctx context.Context, files map[string]string) ([]*manifest.Package, error) {
	_, repo, err := source(files).discover(ctx)
	if err != nil {
		return nil, err
	}
	return repo.Packages, nil
}

func (s source) discover(ctx context.Context) (*manifest.Tree, *manifest.Repository, error) {
	tree, err := manifest.List(ctx, s, nil)
	if err != nil {
		return nil, nil, err
	}
	reader := manifest.Cache{Outline: true}
	repo, err := reader.Discover(ctx, tree, policy.Default(), func(int, int) {})
	return tree, repo, err
}
