package reconcile_test

import (
	"context"
	"crypto/sha256"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/reconcile/reconcile/state"
)

// A memory is a Source that holds its files by path. Content that starts with
// "->" is a symbolic link.
type memory map[string]string

func (m memory) Prefix() string { return "" }
func (m memory) Commit() string {
	return fmt.Sprintf("%.20x", sha256.Sum256(fmt.Appendf(nil, "%q", map[string]string(m))))
}

func (m memory) Walk(_ context.Context, visit func(string, fs.FileMode)) error {
	for _, path := range slices.Sorted(maps.Keys(m)) {
		var mode fs.FileMode
		if strings.HasPrefix(m[path], "->") {
			mode = fs.ModeSymlink
		}
		visit(path, mode)
	}
	return nil
}

func (m memory) BlobID(path string) (string, error) {
	return fmt.Sprintf("%x", sha256.Sum256([]byte(m[path]))), nil
}

func (m memory) Open(path string) (io.ReadCloser, int64, error) {
	return io.NopCloser(strings.NewReader(m[path])), int64(len(m[path])), nil
}

func openStore(t *testing.T) *state.Store {
	t.Helper()
	store, err := state.Open(state.Dir(t.TempDir()))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { store.Close() })
	return store
}

// installedTree returns the content of each installed file.
func installedTree(t *testing.T, dir state.Dir) map[string]string {
	t.Helper()
	files, tree := map[string]string{}, os.DirFS(filepath.Join(string(dir), "installed"))
	err := fs.WalkDir(tree, ".", func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		data, err := fs.ReadFile(tree, path)
		files[path] = string(data)
		return err
	})
	if err != nil && !os.IsNotExist(err) {
		t.Fatal(err)
	}
	return files
}
