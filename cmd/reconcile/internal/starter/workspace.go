package starter

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/lenient"
)

// A clio workspace lists its packages in one file, and keeps them in one folder.
const (
	workspaceSettings = ".clio/workspaceSettings.json"
	workspaceFolder   = "packages"
)

// workspacePackages returns patterns for the packages that a clio workspace
// lists and has, if dir is one or its folder of packages.
func workspacePackages(dir string) (patterns []string, err error) {
	root, prefix := dir, workspaceFolder
	if filepath.Base(dir) == workspaceFolder && !exists(filepath.Join(dir, workspaceSettings)) {
		root, prefix = filepath.Dir(dir), ""
	}
	listed, err := readWorkspace(filepath.Join(root, workspaceSettings))
	if err != nil || len(listed) == 0 {
		return nil, err
	}
	folders, err := os.ReadDir(filepath.Join(root, workspaceFolder))
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	for _, folder := range folders {
		// The list is mostly written on Windows, where letter case does not count.
		isListed := slices.ContainsFunc(listed, func(name string) bool { return strings.EqualFold(name, folder.Name()) })
		if isListed {
			patterns = append(patterns, path.Join(prefix, literal(folder.Name())))
		}
	}
	return patterns, nil
}

// readWorkspace returns no names if there is no such file.
func readWorkspace(name string) ([]string, error) {
	var settings struct{ Packages []string }
	if err := lenient.ReadFile(name, &settings); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf(`cannot read the workspace's packages: %w; it should read {"Packages": ["Name"]}`, err)
	}
	return settings.Packages, nil
}

func exists(name string) bool {
	_, err := os.Stat(name)
	return err == nil
}
