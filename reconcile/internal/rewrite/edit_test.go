package rewrite

import (
	"errors"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

type files = map[string]string

var before = files{"pkg/a": "old", "pkg/gone/b": "old", "pkg/kept": "old"}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func newTree(t *testing.T) (root string, stage *Stage) {
	root = t.TempDir()
	for name, content := range before {
		check(t, os.MkdirAll(filepath.Dir(filepath.Join(root, name)), 0o777))
		check(t, os.WriteFile(filepath.Join(root, name), []byte(content), 0o666))
	}
	stage, err := NewStage(root)
	check(t, err)
	t.Cleanup(func() { _ = stage.Close() })
	return root, stage
}

// wantFiles passes over stages.
func wantFiles(t *testing.T, root string, want files) {
	t.Helper()
	got := files{}
	check(t, fs.WalkDir(os.DirFS(root), ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() && !strings.HasPrefix(name, stagePrefix) {
			content, _ := os.ReadFile(filepath.Join(root, name))
			got[name] = string(content)
		}
		return err
	}))
	if !maps.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func writeNew(w io.Writer) error {
	_, err := io.WriteString(w, "new")
	return err
}

func TestEditIsAllOrNothing(t *testing.T) {
	// A file at the top leaves no folder to swap.
	for _, added := range []string{"pkg/sub/c", "top"} {
		edit := []File{{"pkg/a", writeNew}, {"pkg/gone/b", nil}, {"pkg/gone", writeNew}, {added, writeNew}}
		root, stage := newTree(t)
		full := errors.New("disk full")
		if _, err := stage.Prepare(t.Context(), append(edit, File{"pkg/z", func(io.Writer) error { return full }})); !errors.Is(err, full) {
			t.Errorf("got %v", err)
		}
		prepared, err := stage.Prepare(t.Context(), edit)
		check(t, err)
		wantFiles(t, root, before)

		// A shell that is in the folder must still be in it afterwards.
		opened, err := os.Stat(filepath.Join(root, "pkg"))
		check(t, errors.Join(err, prepared.Commit()))
		wantFiles(t, root, files{"pkg/a": "new", "pkg/gone": "new", "pkg/kept": "old", added: "new"})
		if now, _ := os.Stat(filepath.Join(root, "pkg")); !os.SameFile(opened, now) {
			t.Error("the folder is another one")
		}
	}
}

func TestFailedRenameIsUndone(t *testing.T) {
	root, stage := newTree(t)
	prepared, err := stage.Prepare(t.Context(), []File{{"pkg/a", writeNew}, {"pkg/gone/b", nil}, {"new/c", writeNew}, {"top", writeNew}})
	check(t, errors.Join(err, os.Mkdir(filepath.Join(root, "top"), 0o777), os.WriteFile(filepath.Join(root, "top/d"), nil, 0o666)))
	if prepared.Commit() == nil {
		t.Error("a file replaced a folder")
	}
	wantFiles(t, root, files{"pkg/a": "old", "pkg/gone/b": "old", "pkg/kept": "old", "top/d": ""})
	if exists(filepath.Join(root, "new")) {
		t.Error("a new folder stayed")
	}
}

func TestFolderOutlastsItsFiles(t *testing.T) {
	for name, c := range map[string]struct {
		other            File
		isWorking, stays bool
	}{
		"all replaced":             {other: File{"pkg/gone/c", writeNew}, stays: true},
		"all deleted":              {other: File{"pkg/a", writeNew}},
		"all deleted, one by one":  {other: File{"top", writeNew}},
		"all deleted around shell": {other: File{"pkg/a", writeNew}, isWorking: true, stays: true},
	} {
		t.Run(name, func(t *testing.T) {
			root, stage := newTree(t)
			folder := filepath.Join(root, "pkg/gone")
			opened, err := os.Open(folder) // which keeps a new folder from taking its number
			check(t, err)
			defer opened.Close()
			if c.isWorking {
				t.Chdir(folder)
			}
			prepared, err := stage.Prepare(t.Context(), []File{{"pkg/gone/b", nil}, c.other})
			check(t, err)
			check(t, prepared.Commit())

			was, _ := opened.Stat()
			now, _ := os.Stat(folder)
			if exists(folder) != c.stays || c.stays && !os.SameFile(was, now) {
				t.Errorf("exists: %t, is the same: %t", exists(folder), os.SameFile(was, now))
			}
		})
	}
}

func TestSweepSparesAStageInUse(t *testing.T) {
	root, inUse := newTree(t)
	killed, err := NewStage(root)
	check(t, err)
	check(t, killed.lock.Close())
	Sweep(root)
	if !exists(inUse.dir) || exists(filepath.Dir(killed.dir)) {
		t.Errorf("in use: %t, abandoned: %t", exists(inUse.dir), exists(killed.dir))
	}
}
